package lab

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/fabric"
	"udprip/internal/node"
	"udprip/internal/program"
	"udprip/shell"
)

const (
	answerTime = 3 * time.Second
	// readTime lets a program take one line or update before the next thing. Some lose a
	// line that comes together with another.
	readTime = 100 * time.Millisecond
)

// commands are those that every UDPRIP router has, and its table as the lab knows it.
func (g *guest) commands() shell.Table {
	l := g.lab
	other := func(a *shell.Args) *member {
		return shell.Arg(a, "a router", func(word string) (*member, error) {
			m, err := l.find(word)
			if m == g.member {
				err = fmt.Errorf("%s is this router", display.Quote(word))
			}
			return m, err
		}, l.names.Known)
	}
	own := map[string]func(*shell.Args) shell.Action{
		"add": func(a *shell.Args) shell.Action {
			to, weight := other(a), shell.Arg(a, "a weight", l.scale().Parse, nil)
			return func(ctx context.Context) error {
				l.raiseCap(weight)
				return g.add(ctx, to, weight)
			}
		},
		"del": func(a *shell.Args) shell.Action {
			to := other(a)
			return func(ctx context.Context) error { return g.del(ctx, to) }
		},
		"trace": func(a *shell.Args) shell.Action {
			dest := other(a)
			return func(ctx context.Context) error { return g.trace(ctx, dest) }
		},
		"routes": console.Show(l.out, func() (console.View, error) { return l.tableView(g.member) }),
	}
	var rows shell.Table
	for _, row := range g.Commands {
		if row.Parse = own[row.Name]; row.Parse != nil {
			rows = append(rows, row)
		}
	}
	return rows
}

// started waits for the program's first update, for until then another style may take its place.
func (g *guest) started(ctx context.Context) (p *program.Process, err error) {
	l := g.lab
	l.network.Wait(ctx, startTime, func() (done bool) {
		l.locked(func() {
			p, done = g.process, g.state != Running || len(g.updates) > 0 || (g.process != nil && len(g.links) == 0)
		})
		return done
	})
	if p == nil || !g.runs() {
		return nil, fmt.Errorf("%s is not running", g.name)
	}
	return p, ctx.Err()
}

func (g *guest) say(p *program.Process, verb string, about *member, rest string) {
	p.Type(fmt.Sprint(verb, " ", g.lab.sockets.Alias(g.index, about.index), rest))
	time.Sleep(readTime)
}

func (g *guest) hasLink(to *member) (has bool) {
	g.lab.locked(func() { has = g.links[to.index] != 0 })
	return has
}

// add changes a weight by del and add, since the protocol does not say what a second add does.
func (g *guest) add(ctx context.Context, to *member, weight node.Cost) error {
	p, err := g.started(ctx)
	if err == nil && g.hasLink(to) {
		err = g.del(ctx, to)
	}
	if err != nil {
		return err
	}
	g.noteLink(time.Now(), to.console.ID, weight)
	g.lab.locked(func() { g.expect(to.index, time.Now()) })
	g.say(p, "add", to, fmt.Sprint(" ", weight))
	return nil
}

func (g *guest) del(ctx context.Context, to *member) error {
	p, err := g.started(ctx)
	if err != nil {
		return err
	}
	if !g.hasLink(to) {
		return fmt.Errorf("%s is not a neighbor", to.name)
	}
	g.lab.locked(func() {
		delete(g.opens, to.index)
		delete(g.fed, to.index)
	})
	time.Sleep(readTime)
	g.noteLink(time.Now(), to.console.ID, 0)
	g.say(p, "del", to, "")
	return nil
}

var pathList = regexp.MustCompile(`\[[^\[\]]*\]`)

func (g *guest) trace(ctx context.Context, dest *member) error {
	l := g.lab
	p, err := g.started(ctx)
	if err != nil {
		return err
	}
	l.recordTrace(node.Event{})
	l.locked(func() { g.answer = nil })
	g.say(p, "trace", dest, "")
	event := node.Event{Kind: node.Traced}
	var names []string
	l.network.Wait(ctx, answerTime, func() bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		for _, address := range fabric.Address.FindAllString(string(pathList.Find(g.answer)), -1) {
			id := node.Named(address)
			event.Path, names = append(event.Path, id), append(names, l.names.Name(id))
		}
		return len(names) > 0
	})
	if len(names) == 0 {
		return errors.New("trace " + dest.name + ": no answer came")
	}
	l.recordTrace(event)
	l.out.Announce(fmt.Sprintf("%s  (%s)", strings.Join(names, " → "), display.Count(len(names)-1, "hop")))
	return nil
}

// probeBeforeTraces has each trace command first learn what the programs call a trace's
// list, since some die of the other name.
func (l *Lab) probeBeforeTraces(rows shell.Table) {
	for i, row := range rows {
		if row.Name != "trace" && row.Name != "ping" {
			continue
		}
		rows[i].Parse = func(a *shell.Args) shell.Action {
			trace := row.Parse(a)
			return func(ctx context.Context) error {
				for _, g := range l.guests {
					g.probe(ctx)
				}
				return trace(ctx)
			}
		}
	}
}

// probe has the program trace a neighbor that it has heard, and drops that trace.
func (g *guest) probe(ctx context.Context) {
	l := g.lab
	if g.probed {
		return
	}
	p, err := g.started(ctx)
	if err != nil {
		return
	}
	neighbor := -1
	l.network.Wait(ctx, 2*l.config.Period+readTime, func() bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		audience := g.audience()
		if i := slices.IndexFunc(audience, func(n int) bool { return !g.fed[n].IsZero() && time.Since(g.fed[n]) > readTime }); i >= 0 {
			neighbor, g.probing, g.probed = audience[i], true, true
		}
		return g.probing || len(audience) == 0
	})
	if neighbor < 0 {
		return
	}
	g.say(p, "trace", l.members[neighbor], "")
	l.network.Wait(ctx, answerTime, func() (done bool) {
		l.locked(func() { done = !g.probing })
		return done
	})
	l.locked(func() { g.probing = false })
}

// noteOwnTrace needs the lock.
func (g *guest) noteOwnTrace(e envelope) (isProbe bool) {
	switch {
	case g.traceField != "": // A trace that has come round a loop may have the other name.
	case e.Hops != nil:
		g.traceField = "hops"
	case e.Routers != nil:
		g.traceField = "routers"
	}
	isProbe, g.probing = g.probing, false
	return isProbe
}
