package fabric

import (
	"slices"
	"time"

	"udprip/internal/node"
)

// host is a station of the Simulator, and its Port.
type host struct {
	sim      *Simulator
	station  int
	protocol node.Protocol // Nil unless it runs.
	deadline int64
	// inbox holds the datagrams on their way here, by the time of their arrival.
	inbox []arrival
	// worker takes what the protocol gives.
	worker *worker
}

type arrival struct {
	at   int64
	from int
	stored
}

// Open implements Network.
func (s *Simulator) Open(station int, _ func(error)) (Port, error) {
	s.addHosts()
	h := s.hosts[station]
	h.worker = s.workers[0]
	return h, nil
}

func (h *host) Outlet() node.Outlet {
	return node.Outlet{
		Send:    func(p node.Packet) { h.worker.send(h.sim.links.receiver(p), p.Data) },
		Changed: func(c *node.Change) { h.worker.change(h.sim.links.between(h.station, c, h.worker.hops)) },
		Notify:  func(e node.Event) { h.worker.events = append(h.worker.events, e) },
	}
}

func (h *host) Start(protocol node.Protocol) {
	h.protocol = protocol
	h.Do(func(time.Time) {})
}

func (h *host) Do(f func(now time.Time)) {
	if h.protocol == nil {
		return
	}
	h.worker = h.sim.workers[0]
	f(h.sim.Now())
	h.endTurn(h.sim.now.Load(), h.sim.Now())
	h.schedule()
	h.sim.replay()
}

func (*host) Counters() []node.Counter { return nil }

func (h *host) Close() error {
	h.Do(func(now time.Time) { h.protocol.Close(now) })
	return h.Kill()
}

func (h *host) Kill() error {
	h.protocol, h.deadline = nil, never
	h.schedule()
	return nil
}

// runUntil takes the arrivals and deadlines up to and at last, in their order.
func (h *host) runUntil(w *worker, last int64) {
	h.worker = w
	taken := 0
	for {
		next, arrives := h.deadline, taken < len(h.inbox) && h.inbox[taken].at <= h.deadline
		if arrives {
			next = h.inbox[taken].at
		}
		if next > last {
			break
		}
		now := epoch.Add(time.Duration(next))
		if arrives {
			h.receive(now, h.inbox[taken])
			taken++
		}
		if h.protocol != nil {
			h.endTurn(next, now)
		}
	}
	if h.sim.Round != 0 && taken > 0 {
		h.recompute(h.inbox[taken-1].at)
	}
	h.inbox = slices.Delete(h.inbox, 0, taken)
	w.arrived += taken
	w.latest = max(w.latest, h.sim.due[h.station])
	h.schedule()
}

func (h *host) receive(now time.Time, a arrival) {
	links := h.sim.links
	lost := h.protocol == nil || links.Fault(a.from, h.station).Cut
	if !lost {
		h.protocol.Receive(now, node.Packet{Link: LinkTo(a.from), Addr: links.Addr(a.from), Data: a.data()})
	}
	if h.sim.tap.Arrived == nil {
		a.release()
		return
	}
	h.worker.arrivals = append(h.worker.arrivals, loggedArrival{a, lost})
	if lost {
		h.worker.endTurn(a.at, h.station)
	}
}

// endTurn does what has become due, and closes the turn in the worker's log.
func (h *host) endTurn(at int64, now time.Time) {
	deadline, free := h.protocol.Deadline(), h.sim.Round == 0
	if !now.Before(deadline) && (free || h.sim.ticking) {
		h.protocol.Tick(now)
		deadline = h.protocol.Deadline()
	}
	if free {
		h.deadline = max(at, int64(deadline.Sub(epoch)))
	}
	h.worker.endTurn(at, h.station)
}

func (h *host) schedule() {
	due := h.deadline
	if len(h.inbox) > 0 {
		due = min(due, h.inbox[0].at)
	}
	h.sim.due[h.station] = due
}

// expect puts a datagram behind all that arrive no later.
func (h *host) expect(a arrival) {
	i := len(h.inbox)
	for i > 0 && h.inbox[i-1].at > a.at {
		i--
	}
	h.inbox = slices.Insert(h.inbox, i, a)
	h.schedule()
}
