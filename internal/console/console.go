// Package console is a router as its user meets it: the shell's commands and the
// wording of events, the same for every protocol. Here alone do IDs become names.
package console

import (
	"errors"
	"strings"
	"time"

	"udprip/internal/node"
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
	ID    node.ID
	Names Names
	Scale Scale
	Out   Output
	Clock node.Clock
	// Period is the router's beat, which sets how long wait waits.
	Period time.Duration
	// Do calls f while nothing else uses the router, and returns its error.
	Do func(f func(r node.Router, now time.Time) error) error
	// Counters adds figures from outside the protocol to stats.
	Counters func() []node.Counter
	// Verbose logs route changes.
	Verbose bool
	// Room is nil unless the router shares its shell with others.
	Room *Room

	// report words a ReportDue event, for a protocol that has them.
	report          func() string
	questions       questions
	hints, warnings Throttle
}

// Room is a lab, as its routers' consoles see it. There, logs name the router, and a
// command waits for its message to arrive.
type Room struct {
	// Shares reports whether a router is in the room, and Outsiders whether any is not.
	Shares    func(node.ID) bool
	Outsiders bool
	// BeforeAdd is told the weight of a link that is about to be added.
	BeforeAdd func(node.Cost)
	// Linked is told of a link that was added, or with weight zero, deleted.
	Linked func(now time.Time, peer node.ID, weight node.Cost)
	// Tracing is told that a trace begins.
	Tracing func()
}

// Name returns what the user calls the router.
func (c *Console) Name() string { return c.Names.Name(c.ID) }

// Forget drops what the Console awaits and what it has lately said, for a clock that was put back.
func (c *Console) Forget() { c.questions, c.hints, c.warnings = questions{}, Throttle{}, Throttle{} }

// Outlet is for a router that has this Console to itself.
func (c *Console) Outlet(send func(node.Packet)) node.Outlet {
	return node.Outlet{Send: send, Notify: c.Handle, Changed: func(change *node.Change) {
		if c.Verbose {
			c.log(c.DescribeChange(change))
		}
	}}
}

// do is Do, with names for the addresses in the router's error.
func (c *Console) do(f func(node.Router, time.Time) error) error {
	return c.Do(func(r node.Router, now time.Time) error {
		if err := f(r, now); err != nil {
			return errors.New(rename(c.Names, err.Error(), strings.Clone))
		}
		return nil
	})
}

func (c *Console) nameAll(ids []node.ID) []string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = c.Names.Name(id)
	}
	return names
}

func (c *Console) nameHops(via []node.Hop) []string {
	names := make([]string, len(via))
	for i, hop := range via {
		names[i] = c.Names.Name(hop.ID)
	}
	return names
}

func (c *Console) announce(forPerson, forPipe string) {
	if c.Out.Interactive() {
		c.Out.Announce(forPerson)
	} else {
		c.Out.Announce(forPipe)
	}
}

func (c *Console) log(line string) {
	if c.Room != nil {
		line = c.Name() + ": " + line
	}
	c.Out.Log(line)
}
