package linkstate

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// rig is router A among scripted neighbors, which say hello unless they are mute.
type rig struct {
	*Router
	t      testing.TB
	now    time.Time
	out    map[string][]string
	events []node.Event
	epochs map[string]int
	mute   map[string]bool
}

var calm = Timers{Hello: 5 * time.Second, Dead: 20 * time.Second, Refresh: time.Hour, MaxAge: 2 * time.Hour, HoldDown: 8 * time.Second}

func addrOf(name string) netip.AddrPort {
	return netip.AddrPortFrom(netip.MustParseAddr("10.0.0.1"), uint16(name[0]))
}

// newRig links A to each neighbor at cost 1. One whose name ends in + acknowledges.
func newRig(t testing.TB, timers Timers, neighbors ...string) *rig {
	return newRigAt(t, time.Unix(1700000000, 0), timers, neighbors...)
}

func newRigAt(t testing.TB, now time.Time, timers Timers, neighbors ...string) *rig {
	r := &rig{t: t, now: now, out: map[string][]string{}, epochs: map[string]int{}, mute: map[string]bool{}}
	var err error
	r.Router, err = New(r.now, Config{Name: "A", Timers: timers, Seed: 1}, node.Outlet{
		Notify:  func(e node.Event) { r.events = append(r.events, e) },
		Changed: func(*node.Change) {},
		Send: func(p node.Packet) {
			name := string(rune(p.Addr.Port()))
			r.out[name] = append(r.out[name], string(p.Data))
		},
	})
	Must(t, err)
	for _, name := range neighbors {
		name, acks := strings.CutSuffix(name, "+")
		if r.epochs[name] = 0; acks {
			r.epochs[name] = 7
		}
		Must(t, r.link(r.now, name, addrOf(name), Unit))
		r.hello(name)
	}
	r.wait(20 * time.Millisecond)
	return r
}

func (r *rig) receive(now time.Time, from netip.AddrPort, datagram []byte) {
	r.Receive(now, node.Packet{Addr: from, Data: datagram})
}

func named(names ...string) (ids []node.ID) {
	for _, name := range names {
		ids = append(ids, node.Named(name))
	}
	return ids
}

func (r *rig) hear(from, datagram string) {
	r.receive(r.now, addrOf(from), []byte(datagram))
	r.Tick(r.now)
}

func (r *rig) hello(name string) {
	r.receive(r.now, addrOf(name), fmt.Appendf(nil, `{"type":"hello","from":%q,"headers":{"ack_epoch":%d}}`, name, r.epochs[name]))
}

func info(origin string, seq uint32, links, headers string) string {
	payload := fmt.Sprintf(`{"origin":%q,"seq":%d,"neighbors":{%s},"ts":1.5}`, origin, seq, links)
	return fmt.Sprintf(`{"proto":"lsr","type":"info","from":%q,"to":"broadcast","ttl":16,"headers":{%s},"payload":%q}`, origin, headers, payload)
}

// learn has B pass on an LSA.
func (r *rig) learn(origin string, seq uint32, links string) {
	r.hear("B", info(origin, seq, links, ""))
	r.wait(gatherTime)
}

func (r *rig) wait(d time.Duration) {
	for end := r.now.Add(d); r.now.Before(end); {
		if next := r.Deadline(); next.After(end) {
			r.now = end
		} else if next.After(r.now) {
			r.now = next
		}
		for name := range r.epochs {
			if !r.mute[name] {
				r.hello(name)
			}
		}
		r.Tick(r.now)
	}
}

var varying = regexp.MustCompile(`[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|(?:"crc32"|"ack_epoch"):\d+`)

// took removes and returns what a neighbor got that has the text.
func (r *rig) took(name, text string) []string {
	var found []string
	r.out[name] = slices.DeleteFunc(r.out[name], func(datagram string) bool {
		if strings.Contains(datagram, text) {
			found = append(found, varying.ReplaceAllString(datagram, "…"))
		}
		return strings.Contains(datagram, text)
	})
	return found
}

func lsaOf(origin string) string { return fmt.Sprintf(`"type":"info","from":%q`, origin) }

func (r *rig) last(name, text string) string {
	r.t.Helper()
	found := r.took(name, text)
	if len(found) == 0 {
		r.t.Fatalf("%s got nothing with %s", name, text)
	}
	return found[len(found)-1]
}

func (r *rig) hasTable(want string) {
	r.t.Helper()
	var rows []string
	for _, route := range r.Routes() {
		row := fmt.Sprint(route.Dest, " ", Cost(route.Cost), " ")
		for _, hop := range route.Via {
			row += hop.ID.String()
		}
		rows = append(rows, row)
	}
	Equal(r.t, strings.Join(rows, "; "), want)
}

func (r *rig) told(kind node.EventKind) []node.Event {
	return slices.DeleteFunc(slices.Clone(r.events), func(e node.Event) bool { return e.Kind != kind })
}
