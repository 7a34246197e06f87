package linkstate

import "udprip/internal/node"

// Verdict is what a router made of an LSA or an ack. Other datagrams have the empty one.
type Verdict string

// The verdicts.
const (
	// Fresh is an LSA that the router has stored.
	Fresh Verdict = "new"
	// Duplicate is an LSA that it has already, or has passed on before.
	Duplicate Verdict = "duplicate"
	// Outdated is an LSA that is older than the stored one, or an ack only of such.
	Outdated Verdict = "outdated"
	Expired  Verdict = "expired"
	// Superseded is an LSA in the router's own name from an earlier life. It issues a higher one.
	Superseded Verdict = "its own, from before"
	// Acknowledged is an ack of stored LSAs, which the router will not send there again.
	Acknowledged       Verdict = "acknowledged"
	PartlyAcknowledged Verdict = "partly acknowledged"
	// Ignored is what came from a router that is no neighbor, or an ack from one that is not up.
	Ignored  Verdict = "ignored"
	Rejected Verdict = "rejected"
)

// ShowVerdicts has the router call judged once for each datagram that it receives.
func (r *Router) ShowVerdicts(judged func(node.Packet, Verdict)) { r.judged = judged }

func ackVerdict(current, all int) Verdict {
	switch current {
	case 0:
		return Outdated
	case all:
		return Acknowledged
	}
	return PartlyAcknowledged
}
