package linkstate

import (
	"slices"
	"time"

	"udprip/internal/jsonwire"
	"udprip/internal/node"
)

const echoPayload = `"echo"`

// question is an echo of ours that awaits its reply. Some routers reply with a payload
// of their own, and then only this tells whether the reply ends a trace.
type question struct {
	dest    string
	isTrace bool
	until   time.Time
}

// noteQuestion is called as an echo of ours leaves.
func (r *Router) noteQuestion(now time.Time, p *packet) {
	isTrace := traceOf(p) != nil
	if isTrace {
		p.startTTL = uint32(p.ttl)
	}
	r.forgetQuestions(now)
	r.asked = append(r.asked, question{string(p.to), isTrace, now.Add(answerTime)})
}

func (r *Router) forgetQuestions(now time.Time) {
	for len(r.asked) > 0 && now.After(r.asked[0].until) {
		r.asked = r.asked[1:]
	}
}

// closeQuestion removes and returns the oldest question that fits, or the zero question.
func (r *Router) closeQuestion(fits func(question) bool) question {
	i := slices.IndexFunc(r.asked, fits)
	if i < 0 {
		return question{}
	}
	q := r.asked[i]
	r.asked = slices.Delete(r.asked, i, i+1)
	return q
}

// readReply returns the one event that an echo_reply stands for.
func (r *Router) readReply(now time.Time, p *packet) node.Event {
	r.forgetQuestions(now)
	peer, t := string(p.from), traceOf(p)
	if t != nil {
		r.closeQuestion(func(q question) bool { return q.dest == t.Destination && q.isTrace })
	} else {
		mayBeTrace := string(p.payload) != echoPayload
		q := r.closeQuestion(func(q question) bool { return q.dest == peer && (mayBeTrace || !q.isTrace) })
		if !q.isTrace {
			return node.Event{Kind: node.Echoed, Peer: node.Named(peer), Text: jsonwire.Text(p.payload)}
		}
		t = &trace{Source: r.config.Name, Destination: peer, Routers: []string{r.config.Name}}
	}
	if t.Destination != peer {
		return node.Event{Kind: node.Absent, Peer: node.Named(peer), Target: node.Named(t.Destination), Text: jsonwire.Text(p.payload), Path: t.path()}
	}
	if t.last() != peer { // The destination does not know traces.
		t.padTo(r.routersPassed(p))
		t.Routers = append(t.Routers, peer)
	}
	return node.Event{Kind: node.Traced, Peer: node.Named(peer), Text: jsonwire.Text(t.payload()), Path: t.path()}
}

// usualTTLs are those with which other routers start a packet.
var usualTTLs = [...]int{5, 8, 10, 16, 32, 64, 128, 255}

// routersPassed counts the routers that passed another's packet on to us, taking it to
// have started with the nearest usual ttl that is possible.
func (r *Router) routersPassed(p *packet) int {
	fewest := 0
	if r.neighbor(p.from) == nil {
		fewest = 1
	}
	for _, start := range usualTTLs {
		if start-p.ttl >= fewest {
			return start - p.ttl
		}
	}
	return fewest
}
