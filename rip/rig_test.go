package rip

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"udprip/internal/testkit"
)

func TestMain(m *testing.M) {
	testkit.SeedRapid()
	goleak.VerifyTestMain(m)
}

const period = time.Second

// at is router n of a test. In the texts of tests, @n stands for it.
func at(n int) netip.Addr { return netip.AddrFrom4([4]byte{10, 0, byte(n >> 8), byte(n)}) }

func expand(text string) string  { return strings.ReplaceAll(text, "@", "10.0.0.") }
func shorten(text string) string { return strings.ReplaceAll(text, "10.0.0.", "@") }

// rig is router 1 among scripted neighbors.
type rig struct {
	*Gateway
	t      testing.TB
	now    time.Time
	sent   map[netip.Addr][]string
	events []Event
}

// newRig takes pairs of neighbor and weight.
func newRig(t testing.TB, config Config, links ...int) *rig {
	r := &rig{t: t, now: time.Unix(1e9, 0), sent: map[netip.Addr][]string{}}
	config.Addr, config.Period, config.Seed = at(1), period, 1
	config.Notify = func(e Event) { r.events = append(r.events, e) }
	var err error
	r.Gateway, err = New(r.now, config, func(to netip.AddrPort, datagram []byte) {
		r.sent[to.Addr()] = append(r.sent[to.Addr()], shorten(string(datagram)))
	})
	testkit.Must(t, err)
	for i := 0; i < len(links); i += 2 {
		r.add(links[i], links[i+1])
	}
	return r
}

func (r *rig) add(n, weight int) {
	testkit.Must(r.t, r.Add(r.now, netip.AddrPortFrom(at(n), 0), weight))
	r.pass(0)
}

func (r *rig) pass(d time.Duration) {
	end := r.now.Add(d)
	for !r.Deadline().After(end) {
		if r.Deadline().After(r.now) {
			r.now = r.Deadline()
		}
		r.Tick(r.now)
	}
	r.now = end
}

func (r *rig) from(n int, datagram string) {
	r.Receive(r.now, netip.AddrPortFrom(at(n), DefaultPort), []byte(expand(datagram)))
	r.pass(0)
}

func update(from, to int, distances string) string {
	return fmt.Sprintf(`{"type":"update","source":"@%d","destination":"@%d","distances":{%s}}`, from, to, distances)
}

func (r *rig) offer(n int, distances string) { r.from(n, update(n, 1, distances)) }

// quiet lets gathered changes leave, and forgets what was sent.
func (r *rig) quiet() {
	r.pass(3 * gatherLongest)
	clear(r.sent)
}

func (r *rig) wantSent(n int, want ...string) {
	r.t.Helper()
	var got []string
	for _, datagram := range r.sent[at(n)] {
		got = append(got, strings.TrimSpace(datagram))
	}
	delete(r.sent, at(n))
	testkit.Equal(r.t, got, want)
}

func (r *rig) wantRoutes(want string) {
	r.t.Helper()
	testkit.Equal(r.t, shorten(fmt.Sprint(r.Routes())), "["+want+"]")
}

func (r *rig) eventsOf(kind EventKind) (events []Event) {
	for _, e := range r.events {
		if e.Kind == kind {
			events = append(events, e)
		}
	}
	return events
}
