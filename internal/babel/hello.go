package babel

import (
	"slices"
	"time"
)

const (
	// A greeting is a few quick Hellos, so that a new neighbor need not wait seconds for its two of three.
	greetingHellos = 3
	greetingGap    = 50 * time.Millisecond
	// quietStart is how long a router only retracts after its start. Its neighbors may still route through
	// it, and it no longer knows which of their offers rest on that. Using one could close a loop.
	quietStart = 5 * greetingGap
	// longestIHU has a whole address and timestamps.
	longestIHU = 8 + 16 + 10
)

// greeter is a link's schedule of Hellos and IHUs.
type greeter struct {
	helloSeqno                  uint16
	helloAt, lastHello, lastIHU moment
	// greetings is how many Hellos of a greeting are still to come.
	greetings int
	// isNew holds until the first Hello.
	isNew bool
}

// greet has the link's neighbors learn of us, and both sides exchange their tables.
func (r *Router) greet(l *link) {
	l.greetings = greetingHellos
	r.hurryIHU(l)
}

func (r *Router) hurryIHU(l *link) {
	l.helloAt, l.lastIHU = min(l.helloAt, l.lastHello+greetingGap), 0
	r.wakeAt(max(l.helloAt, r.now))
}

// sendHello has the IHUs and the periodic update share its packet, which keeps an idle link quiet.
func (r *Router) sendHello(l *link, p *packer) {
	p.add(r.nextHello(l))
	if r.owesIHUs(l) {
		r.sendIHUs(l, p)
	}
	r.sendUnicastHellos(l)
	if l.isNew || r.quiet {
		p.add(r.retractAll())
	}
	endsGreeting := l.greetings == 1 && !r.quiet
	if l.isNew || endsGreeting {
		p.add(message{kind: kindRouteRequest})
	}
	if endsGreeting {
		r.sendTableSoon(l)
	} else if r.owesTable(l) {
		r.refreshTable(l)
	}
	r.scheduleHello(l)
}

// owesTable leaves the periodic update to the end of a greeting, but only until it is due, for a neighbor may renew the greeting forever.
func (r *Router) owesTable(l *link) bool {
	age := r.now - l.lastTable
	return age > (hellosPerUpdate-1)*r.hello && (l.greetings == 0 || age+greetingGap > r.updateInterval())
}

// scheduleHello jitters only downward, since the interval is a promise.
func (r *Router) scheduleHello(l *link) {
	if l.greetings > 1 || (l.greetings == 1 && !r.quiet) {
		l.greetings--
	}
	pause := r.hello - time.Duration(r.random.Int64N(int64(r.hello/16)))
	if l.greetings > 0 {
		pause = min(pause, greetingGap)
	}
	l.isNew, l.lastHello, l.helloAt = false, r.now, r.now+pause
	r.wakeAt(l.helloAt)
}

func (r *Router) nextHello(l *link) message {
	l.helloSeqno++
	return r.helloOn(l, l.helloSeqno)
}

func (r *Router) helloOn(l *link, seqno uint16) message {
	return message{kind: kindHello, seqno: seqno, interval: r.hello, stamped: l.Type == Tunnel, sent: stampAt(r.now)}
}

// sendUnicastHellos serves the neighbors that send no other kind, and so may count no other.
func (r *Router) sendUnicastHellos(l *link) {
	for _, n := range l.neighbors {
		if n.multicast.isEmpty() && !n.unicast.isEmpty() {
			n.helloSeqno++
			hello := r.helloOn(l, n.helloSeqno)
			hello.unicast = true
			n.outbox = appendMessage(n.outbox, hello)
		}
	}
}

// owesIHUs holds for every third Hello on a clean link, and for each on one that loses packets.
func (r *Router) owesIHUs(l *link) bool {
	isShaky := func(n *neighbor) bool { return !n.isUp() || n.multicast.lost(historyLength) > 0 }
	return l.greetings > 0 || r.now-l.lastIHU > (hellosPerIHU-1)*r.hello || slices.ContainsFunc(l.neighbors, isShaky)
}

func (r *Router) sendIHUs(l *link, p *packer) {
	l.lastIHU = r.now
	for _, n := range l.neighbors {
		if l.Type == Tunnel && !p.fits(longestIHU) { // Timestamps are of use only beside a Hello.
			p.flush()
			p.add(r.nextHello(l))
		}
		p.add(message{
			kind: kindIHU, addr: n.addr, metric: n.rxcost, interval: hellosPerIHU * r.hello,
			stamped: l.Type == Tunnel && n.stamped, sent: n.helloSent, received: n.helloReceived,
		})
	}
}

func (r *Router) retractAll() message {
	return message{kind: kindUpdate, interval: r.updateInterval(), seqno: r.seqno, metric: Infinity}
}

// sayFarewell retracts all, and promises a Hello so soon that the neighbors miss us at once. It does so twice, in case of loss.
func (r *Router) sayFarewell(l *link) {
	p := r.packFor(l, everyone)
	for range 2 {
		hello := r.nextHello(l)
		hello.interval = centisecond
		p.add(hello)
		p.add(r.retractAll())
		p.flush()
	}
}
