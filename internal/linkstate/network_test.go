package linkstate

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// network runs routers in steps of a millisecond, which is the delay of each link.
type network struct {
	t       testing.TB
	now     time.Time
	members []*member
	// watched makes the members keep diaries, and lose some of what they send.
	watched bool
}

type member struct {
	*Router
	diary        strings.Builder
	inbox, sent  []node.Packet
	text, before []byte // Of what it sent in this step, and in the last.
}

func addressOf(i int) netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, 0, byte(i >> 8), byte(i)}), 1)
}

func memberNames(size int) (names []string) {
	for i := range size {
		names = append(names, addressOf(i).Addr().String())
	}
	return names
}

// newNetwork makes a ring with random chords.
func newNetwork(t testing.TB, size, chords int, shared *Catalog) *network {
	w := &network{t: t, now: time.Unix(1700000000, 0), members: make([]*member, size)}
	for i := range size {
		w.start(i, shared)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range size {
		w.join(i, (i+1)%size, 1+random.IntN(10))
	}
	for range chords {
		a := random.IntN(size)
		w.join(a, (a+1+random.IntN(size-1))%size, 1+random.IntN(10))
	}
	return w
}

func (w *network) start(i int, shared *Catalog) {
	m := &member{}
	loss := rand.New(rand.NewPCG(2, uint64(i)))
	timers := Timers{Hello: 100 * time.Millisecond, Dead: 400 * time.Millisecond, Refresh: time.Second, MaxAge: 2 * time.Second, HoldDown: time.Second}
	config := Config{Name: addressOf(i).Addr().String(), Timers: timers, Seed: uint64(w.now.UnixNano()) + uint64(i), Unit: Unit, Shared: shared}
	var err error
	m.Router, err = New(w.now, config, node.Outlet{
		Notify: func(e node.Event) { fmt.Fprintln(&m.diary, w.now, e) },
		Changed: func(c *node.Change) {
			if w.watched {
				fmt.Fprintln(&m.diary, w.now, *c)
			}
		},
		Send: func(p node.Packet) {
			if w.watched {
				fmt.Fprintln(&m.diary, w.now, p.Addr, string(p.Data))
				if loss.IntN(20) == 0 {
					return
				}
			}
			m.text = append(m.text, p.Data...)
			m.sent = append(m.sent, node.Packet{Addr: p.Addr, Data: m.text[len(m.text)-len(p.Data):]})
		},
	})
	Must(w.t, err)
	w.members[i] = m
}

func (w *network) join(a, b, weight int) {
	for from, to := range map[int]int{a: b, b: a} {
		peer := node.Peer{ID: node.RouterAt(addressOf(to).Addr()), Addr: addressOf(to)}
		Must(w.t, w.members[from].Add(w.now, peer, node.Cost(weight)))
	}
}

func (w *network) run(d time.Duration) {
	const goroutines = 2
	for end := w.now.Add(d); w.now.Before(end); w.now = w.now.Add(time.Millisecond) {
		var group sync.WaitGroup
		for first := range goroutines {
			group.Go(func() {
				for i := first; i < len(w.members); i += goroutines {
					w.members[i].step(w.now)
				}
			})
		}
		group.Wait()
		for from, m := range w.members {
			for _, p := range m.sent {
				ip := p.Addr.Addr().As4()
				to := w.members[int(ip[2])<<8|int(ip[3])]
				to.inbox = append(to.inbox, node.Packet{Addr: addressOf(from), Data: p.Data})
			}
			m.sent, m.text, m.before = m.sent[:0], m.before[:0], m.text
		}
	}
}

func (m *member) step(now time.Time) {
	for _, p := range m.inbox {
		m.Receive(now, p)
	}
	m.inbox = m.inbox[:0]
	for !m.Deadline().After(now) {
		m.Tick(now)
	}
}

// eventfulLife returns all that the routers send and report through losses, a
// partition that outlasts their LSAs, and a restart.
func eventfulLife(t *testing.T, shared *Catalog) []string {
	const size = 12
	w := newNetwork(t, size, 0, shared)
	w.watched = true
	w.join(1, 4, 3)
	w.join(7, 10, 3)
	w.run(300 * time.Millisecond)
	for _, cut := range [][2]int{{5, 6}, {11, 0}} {
		Must(t, w.members[cut[0]].Del(w.now, node.RouterAt(addressOf(cut[1]).Addr())))
	}
	w.run(4 * time.Second)
	w.join(2, 8, 1)
	w.run(300 * time.Millisecond)
	w.start(3, shared)
	w.join(3, 4, 2)
	w.join(3, 9, 2)
	w.run(2 * time.Second)
	var lines []string
	for _, m := range w.members {
		Equal(t, len(m.Routes()), size-1)
		fmt.Fprintln(&m.diary, m.Routes(), m.Database(), m.Stats())
		lines = append(lines, strings.Split(m.diary.String(), "\n")...)
	}
	return lines
}
