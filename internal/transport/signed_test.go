package transport

import (
	"bytes"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"testing"

	"pgregory.net/rapid"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// wire is a network that a test turns by hand, and that records all it carried.
type wire struct {
	ends          map[netip.AddrPort]*end
	flying, flown []flight
}

type flight struct {
	from, to netip.AddrPort
	data     []byte
}

type end struct {
	node.Transport
	wire     *wire
	addr     netip.AddrPort
	signed   *Signed
	got      []string
	warnings []error
}

func (e *end) Local(node.Link, netip.AddrPort) netip.AddrPort { return e.addr }
func (e *end) Accepts(to netip.AddrPort) bool                 { return to == e.addr }
func (e *end) Flush()                                         {}
func (e *end) Counters() []node.Counter                       { return nil }

func (e *end) Send(p node.Packet) {
	to, datagram := p.Addr, p.Data
	e.wire.flying = append(e.wire.flying, flight{e.addr, to, bytes.Clone(datagram)})
}

// start starts or restarts the router n.
func (w *wire) start(n byte, secrets ...string) *end {
	e := &end{wire: w, addr: netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, 0, 0, n}), 1)}
	var keys []Key
	for _, secret := range secrets {
		keys = append(keys, Key{Secret: []byte(secret)})
	}
	e.signed = sign(e, keys, func(err error) { e.warnings = append(e.warnings, err) })
	if w.ends == nil {
		w.ends = map[netip.AddrPort]*end{}
	}
	w.ends[e.addr] = e
	return e
}

func (w *wire) run(flights ...flight) {
	for w.flying = append(w.flying, flights...); len(w.flying) > 0; w.flying = w.flying[1:] {
		f := w.flying[0]
		w.flown = append(w.flown, f)
		e := w.ends[f.to]
		for _, d := range e.signed.filter([]node.Packet{{Addr: f.from, Data: f.data}}) {
			e.got = append(e.got, string(d.Data))
		}
	}
}

func (e *end) tell(other *end, text string) {
	e.signed.Send(node.Packet{Addr: other.addr, Data: []byte(text)})
	e.wire.run()
}

func TestTheFirstDatagramArrivesAndNoneTwice(t *testing.T) {
	var w wire
	a, b := w.start(1, "k"), w.start(2, "k")
	a.tell(b, "first")
	b.tell(a, "back")
	a.tell(b, "second")
	recorded := w.flown
	w.run(recorded...)
	Equal(t, b.got, []string{"first", "second"})
	Equal(t, a.got, []string{"back"})
	Equal(t, b.signed.refused[replayed] > 0, true)

	b = w.start(2, "k")
	w.run(recorded...)
	a.tell(b, "to the new receiver")
	Equal(t, b.got, []string{"to the new receiver"})

	recorded = w.flown
	a = w.start(1, "k")
	a.tell(b, "from the new sender")
	w.run(recorded...)
	a.tell(b, "last")
	Equal(t, b.got, []string{"to the new receiver", "from the new sender", "last"})
	Equal(t, a.got, nil)
}

func TestWhatIsNotOursIsDroppedCountedAndLoggedOnce(t *testing.T) {
	var w wire
	a, b, c, stranger := w.start(1, "k"), w.start(2, "k"), w.start(3, "k"), w.start(4, "other")
	a.tell(b, "x")
	a.tell(c, "y")
	a.tell(c, "for c")
	forC := w.flown[len(w.flown)-1].data
	for range 3 {
		stranger.tell(b, "z")
		w.run(flight{a.addr, b.addr, forC}, flight{a.addr, b.addr, []byte(`{"type":"update"}`)})
	}
	Equal(t, b.got, []string{"x"})
	Equal(t, b.signed.refused[:replayed], []uint64{3, 3, 3})
	Equal(t, len(b.warnings), 3)
	Contains(t, fmt.Sprint(b.warnings), "from 10.0.0.4: they are signed with a key that is not in our key file")

	a.signed.Send(node.Packet{Addr: b.addr, Data: []byte("whole")})
	whole := w.flying[0]
	w.flying = nil
	for i := range whole.data {
		bent := bytes.Clone(whole.data)
		bent[i] ^= 1
		w.run(flight{a.addr, b.addr, bent}, flight{a.addr, b.addr, whole.data[:i]})
	}
	w.run(whole)
	Equal(t, b.got, []string{"x", "whole"})
	Equal(t, len(whole.data)-len("whole"), 68)
}

func TestKeysRotate(t *testing.T) {
	var w wire
	a, b := w.start(1, "old", "new"), w.start(2, "new", "old")
	a.tell(b, "x")
	b.tell(a, "y")
	Equal(t, append(a.got, b.got...), []string{"y", "x"})
}

func TestTheWindowAdmitsEachRecentCounterOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, seen, highest := window{floor: 5, highest: 5}, map[uint64]bool{}, uint64(5)
		for range 200 {
			step := rapid.SampledFrom([]int{0, 1, -1, 64, -64, 1000, windowSize, -windowSize, 128 - windowSize}).Draw(t, "step")
			counter := uint64(max(0, int(highest)+step))
			Equal(t, w.admit(counter), counter > 5 && !seen[counter] && step > -windowSize)
			seen[counter], highest = true, max(highest, counter)
		}
	})
}

func TestKeyFiles(t *testing.T) {
	read := func(text string) ([]Key, []string, error) {
		path := filepath.Join(t.TempDir(), "keys")
		Must(t, os.WriteFile(path, []byte(text), 0o600))
		return ReadKeys(path)
	}
	keys, warnings, err := read("\ufeff# ours\r\n a long\u00a0pass # phrase \r\n\r\n7: short")
	Must(t, err)
	Equal(t, keys, []Key{{1, []byte("a long pass # phrase"), true}, {7, []byte("short"), false}})
	Contains(t, fmt.Sprint(warnings), "keys:4: this key is short")
	_, _, err = read("# none\n")
	Fails(t, err, "keys:1: there is no key")
	_, _, err = read("300: x")
	Fails(t, err, "keys:1: the id")
}
