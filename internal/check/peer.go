package check

import (
	"fmt"
	"maps"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"udprip/rip"
)

// offers are a neighbor's costs, by the last byte of each destination.
type offers map[int]int

// peer is a scripted neighbor.
type peer struct {
	t            *trial
	addr, router netip.Addr
	conn         net.PacketConn

	// The rest needs the trial's lock.
	offers  offers
	speaks  bool
	heard   int
	update  arrival   // The last one.
	updates int       // Counts them.
	routed  []arrival // All else, up to a limit.
}

type arrival struct {
	message
	at time.Time
}

// listen makes a silent neighbor of one of the trial's routers.
func (t *trial) listen(host, router int) *peer {
	p := &peer{t: t, addr: t.at(host), router: t.at(router)}
	conn, err := (&net.ListenConfig{Control: sharePort}).ListenPacket(t.ctx, "udp4", t.socket(host))
	if err != nil {
		t.skip("a neighbor cannot have its address: " + err.Error())
		return p
	}
	p.conn, t.peers = conn, append(t.peers, p)
	t.running.Go(p.receive)
	t.running.Go(func() {
		// Twice a period keeps it alive even at a router whose clock runs fast.
		for ; t.ctx.Err() == nil; sleep(t.ctx, t.Period/2) {
			p.repeat()
		}
	})
	return p
}

func (p *peer) receive() {
	const mostRouted = 1000
	buffer := make([]byte, 1<<16)
	for {
		size, _, err := p.conn.ReadFrom(buffer)
		if err != nil {
			return
		}
		a := arrival{parseMessage(string(buffer[:size])), time.Now()}
		p.t.mu.Lock()
		p.heard++
		p.t.record(p.describe(a), false)
		switch {
		case a.isUpdate():
			p.update, p.updates = a, p.updates+1
		case len(p.routed) < mostRouted:
			p.routed = append(p.routed, a)
		}
		p.t.mu.Unlock()
	}
}

func (p *peer) describe(a arrival) entry { return entry{a.at, "router → " + p.addr.String(), a.raw} }

// write needs the trial's lock. What matters is shown if the rule fails.
func (p *peer) write(datagram string, matters bool) {
	if p.conn != nil {
		p.t.record(entry{time.Now(), p.addr.String() + " → router", datagram}, matters)
		_, _ = p.conn.WriteTo([]byte(datagram), net.UDPAddrFromAddrPort(netip.AddrPortFrom(p.router, rip.DefaultPort))) // As if lost.
	}
}

func (p *peer) send(datagram string) { p.t.locked(func() { p.write(datagram, true) }) }

// updateText lists the neighbor itself, without which some routers do not know it.
func (p *peer) updateText() string {
	entries := []string{fmt.Sprintf(`"%s": 0`, p.addr)}
	for _, host := range slices.Sorted(maps.Keys(p.offers)) {
		entries = append(entries, fmt.Sprintf(`"%s": %d`, p.t.at(host), p.offers[host]))
	}
	return compose("update", p.addr, p.router, "distances", "{"+strings.Join(entries, ", ")+"}")
}

func (p *peer) repeat() {
	p.t.locked(func() {
		if p.speaks {
			p.write(p.updateText(), false)
		}
	})
}

// offer sends an update now, and from now on.
func (p *peer) offer(o offers) {
	p.t.locked(func() {
		p.offers, p.speaks = o, true
		p.write(p.updateText(), true)
	})
}

func (p *peer) resume() {
	p.t.locked(func() { p.speaks = true })
	p.repeat()
}

func (p *peer) fallSilent() {
	p.t.locked(func() {
		p.speaks = false
		p.t.record(entry{time.Now(), p.addr.String(), "falls silent"}, true)
	})
}

// find returns the first routed message that has the text. It needs the trial's lock.
func (p *peer) find(text string) (message, bool) {
	i := slices.IndexFunc(p.routed, func(a arrival) bool { return strings.Contains(a.raw, text) })
	if i < 0 {
		return message{}, false
	}
	return p.routed[i].message, true
}
