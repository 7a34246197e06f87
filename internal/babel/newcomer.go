package babel

// Other routers answer our first packets at once, but keep their Hello for its usual time, and BIRD
// its IHU too. RFC 8966 would have us wait for both, which after a restart takes up to 12 seconds.
// But an IHU for us, or an acknowledgment, shows as well as they do that both directions work now.
// So a neighbor that we have just met is believed until its first Hello and IHU are due.

// newcomer is what a neighbor has yet to send for the first time.
type newcomer struct {
	met moment
	// firstHelloDue and firstIHUDue are zero once that has come.
	firstHelloDue, firstIHUDue moment
}

func (r *Router) expectNewcomer() newcomer {
	return newcomer{met: r.now, firstHelloDue: r.now + 2*r.hello, firstIHUDue: r.now + lifetime(r.hello)}
}

// welcome goes by the neighbor's own intervals, where a message shows them to be longer than ours.
func (n *neighbor) welcome(now moment, m *message) {
	switch {
	case m.kind == kindHello:
		n.firstHelloDue = 0
		if n.firstIHUDue != 0 {
			n.firstIHUDue = max(n.firstIHUDue, n.met+lifetime(m.interval))
		}
	case n.link.isIHUForUs(m):
		n.firstIHUDue = 0
		if n.firstHelloDue != 0 {
			n.firstHelloDue = max(n.firstHelloDue, n.met+m.interval)
		}
	case m.kind == kindAck && now < n.firstIHUDue:
		n.txcost = n.link.nominalCost()
	}
	if n.firstIHUDue != 0 && n.txcost < Infinity {
		n.ihuExpires = n.firstIHUDue
	}
}
