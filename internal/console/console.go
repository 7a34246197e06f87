package console

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/internal/words"
)

// Output is where a Console writes. A shell.Shell is one.
type Output interface {
	Interactive() bool
	Print(text string)
	Announce(line string)
	Log(line string)
}

// Console connects one router to its user.
type Console struct {
	Name  string
	Names Names
	Scale Scale
	Out   Output
	Clock node.Clock
	// Period is the router's beat, which sets how long wait waits.
	Period time.Duration
	// Do calls f while nothing else uses the router, and returns its error.
	Do func(f func(r Router, now time.Time) error) error
	// Counters adds figures from outside the protocol to stats.
	Counters func() []node.Counter
	// BeforeAdd, if set, is told the weight of a link that is about to be added.
	BeforeAdd func(Cost)
	// Verbose logs route changes.
	Verbose bool
	// Roommate is set in a lab, and tells which routers share the shell. There,
	// logs name the router, and a command waits for its message to arrive.
	Roommate func(Peer) bool
	// Outsiders is set in a lab that has routers of someone else's.
	Outsiders bool

	questions       questions
	hints, warnings Throttle
}

// Handle shows an event. It does not block.
func (c *Console) Handle(e Event) {
	switch e.Kind {
	case Payload:
		if !c.answerTable(e) {
			c.announce(fmt.Sprintf("%s → %s: %s", e.Peer, c.Name, e.Text), e.Text)
		}
	case Traced:
		c.showTrace(e)
	case Echoed:
		c.showEcho(e)
	case Report:
		for line := range strings.SplitSeq(e.Text, "\n") {
			c.Out.Announce(line)
		}
	case Absent:
		c.showAbsent(e)
	case RouteChanged:
		if c.Verbose {
			c.log(c.Scale.DescribeChange(e))
		}
	case Detail:
		if c.Verbose {
			c.log(e.Text)
		}
	case Hint:
		c.hints.Log(c.Clock.Now(), c.log, e.Text)
	case Caution:
		if peer, err := c.Names.Resolve(e.Peer); err != nil || c.Roommate == nil || !c.Roommate(peer) {
			c.hints.Log(c.Clock.Now(), c.log, e.Text)
		}
	case Warning:
		c.warnings.Log(c.Clock.Now(), c.log, e.Text)
	}
}

// Warn logs a fault of the transport, at a bounded rate.
func (c *Console) Warn(err error) { c.Handle(Event{Kind: Warning, Text: err.Error()}) }

func (c *Console) announce(forPerson, forPipe string) {
	if c.Out.Interactive() {
		c.Out.Announce(forPerson)
	} else {
		c.Out.Announce(forPipe)
	}
}

func (c *Console) log(line string) {
	if c.Roommate != nil {
		line = c.Name + ": " + line
	}
	c.Out.Log(line)
}

// DescribeChange words a RouteChanged event.
func (s Scale) DescribeChange(e Event) string {
	return fmt.Sprintf("route to %s: %s (%s %s)", e.Route.Dest, s.Describe(e.Route), e.Text, e.Peer)
}

// Describe words a route's cost and next hops.
func (s Scale) Describe(r Route) string {
	if len(r.Via) == 0 {
		return "none"
	}
	return fmt.Sprintf("cost %s via %s", s.Format(r.Cost), strings.Join(r.Via, ", "))
}

func describePath(path []string) string { return strings.Join(path, " → ") }

func (c *Console) showTrace(e Event) {
	summary := display.Count(max(0, len(e.Path)-1), "hop")
	target := cmp.Or(e.Target, e.Peer)
	q := c.questions.close(about(askTrace, target), "")
	if q == nil { // Some routers swap the addresses in the trace that they send back.
		q, target = c.questions.close(about(askTrace, e.Peer), ""), e.Peer
	}
	if q != nil {
		summary += ", " + display.Duration(c.Clock.Now().Sub(q.asked))
	}
	c.announce(fmt.Sprintf("%s  (%s)", describePath(e.Path), summary), e.Text)
	if last := len(e.Path) - 1; last >= 0 && e.Path[last] != target {
		c.warnings.Log(c.Clock.Now(), c.log, fmt.Sprintf("the trace to %s does not end there: %s answered with a list that ends at %s", target, e.Peer, e.Path[last]))
	}
}

func (c *Console) showAbsent(e Event) {
	fits := func(q *question) bool { return q.target == e.Target && (q.topic == askTrace) == (len(e.Path) > 0) }
	line := fmt.Sprintf("a message to %s ended at %s, which has no route there", e.Target, e.Peer)
	switch {
	case e.Target == "":
		line = fmt.Sprintf("%s has no route for a message of ours: %s", e.Peer, display.Quote(e.Text))
	case len(e.Path) > 0:
		line = fmt.Sprintf("the trace to %s ended at %s, which has no route there: %s", e.Target, e.Peer, describePath(e.Path))
	}
	if c.questions.close(fits, line) == nil {
		c.warnings.Log(c.Clock.Now(), c.log, line)
	}
}

func strangerHint(what, peer string) Event {
	return Event{Kind: Hint, Peer: peer, Text: fmt.Sprintf("ignoring %s from %s, which is not a neighbor; to link, type: add %s 1", what, peer, words.Quote(peer))}
}
