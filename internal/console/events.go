package console

import (
	"cmp"
	"fmt"
	"strings"

	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/internal/words"
)

// Handle shows an event. It does not block.
func (c *Console) Handle(e node.Event) {
	const raiseCap = "is above the cap of %d; raise that with --max-cost"
	peer := c.Names.Name(e.Peer)
	switch e.Kind {
	case node.Delivered:
		if !c.answerTable(e) {
			c.announce(fmt.Sprintf("%s → %s: %s", peer, c.Name(), e.Text), e.Text)
		}
	case node.Traced:
		c.showTrace(e)
	case node.Echoed:
		c.showEcho(e)
	case node.Absent:
		c.showAbsent(e)
	case node.ReportDue:
		for line := range strings.SplitSeq(c.report(), "\n") {
			c.Out.Announce(line)
		}
	case node.NeighborUp, node.NeighborDown:
		if c.Verbose {
			c.log(describeNeighbor(e, peer))
		}
	case node.Stranger:
		c.hint("ignoring %s from %s, which is not a neighbor; to link, type: add %s 1", e.Text, peer, words.Quote(peer))
	case node.Capped:
		c.hint("%s counts as unreachable: its cost of %d "+raiseCap, c.Names.Name(e.Target), e.Cost, e.Limit)
	case node.TooHeavy:
		c.hint("the link to %s carries nothing: its weight of %d "+raiseCap, peer, e.Cost, e.Limit)
	case node.Outgrown:
		if c.Room == nil || !c.Room.Shares(e.Peer) {
			c.hint("updates to %s have grown past 1024 bytes, which is all that some routers read", peer)
		}
	case node.Warning:
		c.warn(rename(c.Names, e.Text, strings.Clone))
	}
}

func describeNeighbor(e node.Event, peer string) string {
	switch {
	case e.Kind == node.NeighborUp:
		return fmt.Sprintf("neighbor %s is up", peer)
	case e.Cause == "":
		return fmt.Sprintf("neighbor %s is down", peer)
	}
	return fmt.Sprintf("neighbor %s is down (%s %[1]s)", peer, e.Cause)
}

func (c *Console) hint(format string, args ...any) {
	c.hints.Log(c.Clock.Now(), c.log, fmt.Sprintf(format, args...))
}

func (c *Console) warn(line string) { c.warnings.Log(c.Clock.Now(), c.log, line) }

// Warn logs a fault of the transport, at a bounded rate.
func (c *Console) Warn(err error) { c.warn(err.Error()) }

// DescribeChange words a route that has changed.
func (c *Console) DescribeChange(change *node.Change) string {
	why := strings.TrimSpace(string(change.Cause) + " " + c.Names.Name(change.Peer))
	return fmt.Sprintf("route to %s: %s (%s)", c.Names.Name(change.Dest), c.Describe(change.Route), why)
}

// Describe words a route's cost and next hops.
func (c *Console) Describe(r node.Route) string {
	if len(r.Via) == 0 {
		return "none"
	}
	return fmt.Sprintf("cost %s via %s", c.Scale.Format(r.Cost), strings.Join(c.nameHops(r.Via), ", "))
}

func (c *Console) describePath(path []node.ID) string { return strings.Join(c.nameAll(path), " → ") }

func (c *Console) showTrace(e node.Event) {
	summary := display.Count(max(0, len(e.Path)-1), "hop")
	target := cmp.Or(e.Target, e.Peer)
	q := c.questions.close(about(askTrace, target), "")
	if q == nil { // Some routers swap the addresses in the trace that they send back.
		q, target = c.questions.close(about(askTrace, e.Peer), ""), e.Peer
	}
	if q != nil {
		summary += ", " + display.Duration(c.Clock.Now().Sub(q.asked))
	}
	c.announce(fmt.Sprintf("%s  (%s)", c.describePath(e.Path), summary), renameJSON(c.Names, e.Text))
	if last := len(e.Path) - 1; last >= 0 && e.Path[last] != target {
		c.warn(fmt.Sprintf("the trace to %s does not end there: %s answered with a list that ends at %s", c.Names.Name(target), c.Names.Name(e.Peer), c.Names.Name(e.Path[last])))
	}
}

func (c *Console) showAbsent(e node.Event) {
	fits := func(q *question) bool { return q.target == e.Target && (q.topic == askTrace) == (len(e.Path) > 0) }
	target, peer := c.Names.Name(e.Target), c.Names.Name(e.Peer)
	line := fmt.Sprintf("a message to %s ended at %s, which has no route there", target, peer)
	switch {
	case target == "":
		line = fmt.Sprintf("%s has no route for a message of ours: %s", peer, display.Quote(e.Text))
	case len(e.Path) > 0:
		line = fmt.Sprintf("the trace to %s ended at %s, which has no route there: %s", target, peer, c.describePath(e.Path))
	}
	if c.questions.close(fits, line) == nil {
		c.warn(line)
	}
}
