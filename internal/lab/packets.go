package lab

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"

	"udprip/internal/display"
	"udprip/internal/fabric"
	"udprip/internal/linkstate"
	"udprip/internal/node"
	"udprip/shell"
)

// mostPerStep is how many datagrams, and how many route changes, a step prints.
const mostPerStep = 12

// packets is the state of `watch packets` and `step`. It needs the lab's lock.
type packets struct {
	// watched is whether the datagrams of the routers in Lab.watching are shown.
	watched bool
	step    *stepReport // Nil except during a step.
	// verdicts holds, by router, those on the datagrams that the simulator has yet to show.
	verdicts map[int][]linkstate.Verdict
	// wanted is whether anybody looks. Routers read it without the lock.
	wanted atomic.Bool
}

type stepReport struct{ datagrams, changes quota }

// quota counts the lines of one sort in a step.
type quota struct{ shown, hidden int }

// admit always lets a watched line through, so that a step hides nothing from a watch.
func (q *quota) admit(watched bool) bool {
	if !watched && q.shown >= mostPerStep {
		q.hidden++
		return false
	}
	q.shown++
	return true
}

// showsChange reports whether a route change or a loop is printed, and counts it.
func (p *packets) showsChange(watched bool) bool {
	if p.step != nil {
		return p.step.changes.admit(watched)
	}
	return watched
}

func (p *packets) showsDatagram(watched bool) bool {
	if p.step != nil {
		return p.step.datagrams.admit(watched)
	}
	return watched
}

// lookAtPackets changes who looks, and has arrivals reported only if somebody does.
// It needs the turn.
func (l *Lab) lookAtPackets(change func(*packets)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	p := &l.packets
	change(p)
	p.verdicts = map[int][]linkstate.Verdict{}
	p.wanted.Store(p.watched || p.step != nil)
	switch {
	case l.sim == nil:
	case p.wanted.Load():
		l.sim.ShowArrivals(l.datagramArrived)
	default:
		l.sim.ShowArrivals(nil)
	}
}

// watchCommand takes "off" and "packets" for routers if there are such. The datagrams
// of all can then be watched as `watch --packets`.
func (l *Lab) watchCommand(a *shell.Args) shell.Action {
	who, datagrams := func(int) bool { return true }, a.Flag("--packets")
	takeRouter := func(word string) (bool, error) {
		watched, err := l.names.find(word)
		if err == nil {
			who = func(router int) bool { return router == watched }
		}
		return false, err
	}
	routerMayFollow := shell.Optional(a, false, func(word string) (bool, error) {
		_, err := takeRouter(word)
		switch {
		case err != nil && strings.EqualFold(word, "off"):
			who, datagrams = nil, false
			return false, nil
		case err != nil && strings.EqualFold(word, "packets"):
			datagrams = true
			return true, nil
		}
		return false, err
	}, func() []string { return append(l.names.Known(), "packets", "off") })
	if routerMayFollow {
		shell.Optional(a, false, takeRouter, l.names.Known)
	}
	return func(context.Context) error {
		l.lookAtPackets(func(p *packets) { l.watching, p.watched = who, datagrams })
		return nil
	}
}

func (l *Lab) step(ctx context.Context) error {
	l.play(0)
	report, limit := &stepReport{}, 10*l.config.Period
	l.lookAtPackets(func(p *packets) { p.step = report })
	l.sim.Step(ctx, limit)
	l.lookAtPackets(func(p *packets) { p.step = nil })

	var more []string
	if hidden := report.datagrams.hidden; hidden > 0 {
		more = append(more, display.Count(hidden, "more datagram"))
	}
	if hidden := report.changes.hidden; hidden > 0 {
		more = append(more, display.Count(hidden, "more route change"))
	}
	switch {
	case len(more) > 0:
		l.out.Print(fmt.Sprintf("%8s  … and %s", "", strings.Join(more, " and ")))
	case report.datagrams.shown == 0 && ctx.Err() == nil:
		l.out.Print("no datagram left or arrived in " + display.Duration(limit))
	}
	return nil
}

// watchesDatagram needs the lock.
func (l *Lab) watchesDatagram(d *fabric.Datagram) bool {
	return l.packets.watched && l.watching != nil && (l.watching(d.From) || l.watching(d.To))
}

// showDeparture leaves it to the arrival, in the simulator, to show a datagram to a
// watch, except in a step. It needs the lock.
func (l *Lab) showDeparture(d *fabric.Datagram) {
	shown := l.packets.showsDatagram(l.watchesDatagram(d) && (d.Lost || l.sim == nil || l.packets.step != nil))
	if shown {
		l.showDatagram(d, "sent", "")
	}
}

func (l *Lab) datagramArrived(d *fabric.Datagram) {
	l.mu.Lock()
	defer l.mu.Unlock()
	var verdict linkstate.Verdict
	if waiting := l.packets.verdicts[d.To]; len(waiting) > 0 && !d.Lost {
		verdict, l.packets.verdicts[d.To] = waiting[0], waiting[1:]
	}
	shown := l.packets.showsDatagram(l.watchesDatagram(d))
	if shown {
		l.showDatagram(d, "arrived", verdict)
	}
}

// showDatagram needs the lock.
func (l *Lab) showDatagram(d *fabric.Datagram, event string, verdict linkstate.Verdict) {
	if l.replaying {
		return
	}
	to, content := "?", l.openDatagram(d.From, d.To, d.Data).Summary
	if d.To != fabric.Nobody {
		to = l.names.list[d.To]
	}
	if d.Lost {
		event = "lost"
	}
	if verdict != "" {
		content += fmt.Sprintf(" (%s)", verdict)
	}
	l.out.Announce(fmt.Sprintf("%8.3f  %s → %s  %-7s  %s", l.age(l.network.Now()), l.names.list[d.From], to, event, content))
}

// hearVerdicts is called before a router starts.
func (m *member) hearVerdicts(router node.Router) {
	if r, judges := router.(*linkstate.Router); judges {
		r.ShowVerdicts(m.judged)
	}
}

// judged keeps a verdict for the simulator, which shows arrivals a little later and in the
// same order. Sockets show none, so there the verdict stands for the arrival.
func (m *member) judged(p node.Packet, verdict linkstate.Verdict) {
	l := m.lab
	if !l.packets.wanted.Load() {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.sim != nil {
		l.packets.verdicts[m.index] = append(l.packets.verdicts[m.index], verdict)
		return
	}
	d := &fabric.Datagram{From: l.links.Station(p.Addr.Addr()), To: m.index, Data: p.Data}
	if verdict != "" && d.From != fabric.Nobody && l.watchesDatagram(d) {
		l.showDatagram(d, "arrived", verdict)
	}
}
