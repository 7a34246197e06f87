package lab

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"udprip/internal/program"
)

const (
	// Everyone is the name in a Run for all routers that have no Run of their own.
	Everyone = "all"
	// mostGuests bounds the relay, which has a socket for every pair.
	mostGuests = 50
	// startTime allows for Java on a busy machine.
	startTime = 10 * time.Second
)

// Run puts someone else's program in a router's place.
type Run struct {
	Router  string
	Command program.Command
}

// guest is a member that the lab runs as a program.
type guest struct {
	*member
	command program.Command
	// styles are those still to try. Only the current life touches them.
	styles []program.Style
	// stop ends the current life and waits for that. It needs the turn.
	stop func()

	// The rest needs the lab's lock.
	process *program.Process
	output  *guestOutput
	// death says how it ended by itself, until the next kill or start.
	death string
	// opens is when each neighbor's updates begin to reach it, and fed when the first did.
	opens, fed map[int]time.Time
	// traceField is its name for a trace's list, and probing whether the lab is finding that out.
	traceField      string
	probing, probed bool
	// answer is the last payload that was delivered to it.
	answer []byte
}

func (l *Lab) seatGuests() error {
	commands := map[*member]program.Command{}
	var usual *program.Command
	for _, run := range l.config.Run {
		if _, err := exec.LookPath(run.Command.Words[0]); err != nil {
			return err
		}
		m, err := l.find(run.Router)
		_, again := commands[m]
		switch {
		case again || (run.Router == Everyone && usual != nil):
			return fmt.Errorf("%s has two commands", run.Router)
		case run.Router == Everyone:
			usual = &run.Command
		case err != nil:
			return err
		default:
			commands[m] = run.Command
		}
	}
	for _, m := range l.members {
		command, named := commands[m]
		if !named && usual == nil {
			continue
		} else if !named {
			command = *usual
		}
		m.outside, m.guest = true, &guest{member: m, command: command, styles: command.Styles(), stop: func() {}}
		m.Commands = m.guest.commands()
		l.guests, l.sockets.Outside = append(l.guests, m.guest), append(l.sockets.Outside, m.index)
	}
	switch {
	case len(l.guests) > mostGuests:
		return fmt.Errorf("a lab runs at most %d programs, not %d", mostGuests, len(l.guests))
	case len(l.guests) > 0 && l.scale().Decimals > 0:
		return errors.New("UDPRIP's weights are whole numbers, and this topology has fractions")
	}
	return nil
}

// launch starts a life of the program, which goes on in a goroutine.
func (g *guest) launch() error {
	g.stop()
	l := g.lab
	var lines strings.Builder
	for _, to := range slices.Sorted(maps.Keys(g.startup)) {
		fmt.Fprintf(&lines, "add %s %d\n", l.sockets.Alias(g.index, to), g.startup[to])
	}
	dir, err := os.MkdirTemp("", "udprip-lab")
	if err != nil {
		return err
	}
	place := program.Place{Addr: g.addr().Addr(), Period: l.config.Period, Startup: filepath.Join(dir, g.addr().Addr().String()+".txt")}
	if err := os.WriteFile(place.Startup, []byte(lines.String()), 0o600); err != nil {
		return errors.Join(err, os.RemoveAll(dir))
	}
	l.disturb(time.Now(), func() {
		g.setState(Running)
		g.links, g.death, g.process, g.opens, g.fed = maps.Clone(g.startup), "", nil, map[int]time.Time{}, map[int]time.Time{}
	})
	killed, ended := make(chan struct{}), make(chan struct{})
	g.stop = func() {
		close(killed)
		<-ended
		g.stop = func() {}
	}
	go func() {
		defer close(ended)
		defer os.RemoveAll(dir)
		death := g.live(place, killed)
		l.disturb(time.Now(), func() {
			g.setState(Killed)
			g.death = death
			clear(g.links)
			clear(g.updates)
		})
	}()
	return nil
}

// live tries the styles until one starts, and waits for the program's end. Unless the lab
// has killed it, it tells the user how it died, and returns that in short.
func (g *guest) live(place program.Place, killed <-chan struct{}) (death string) {
	const lastLines, lastLinesOfAttempt = 15, 5
	l := g.lab
	var story []string
	for _, style := range g.styles {
		command, output, begin := g.command.With(style, place), newGuestOutput(g.member), time.Now()
		p, err := program.Start(command, output)
		if err != nil {
			story = append(story, fmt.Sprintf("%s: %v", g.name, err))
			break
		}
		l.locked(func() {
			g.process, g.output = p, output
			for to := range g.links {
				g.expect(to, begin.Add(startTime/2))
			}
		})
		var spoke bool
		select {
		case <-p.Exited():
		case <-killed:
			p.Stop()
			return ""
		}
		p.Stop()
		l.locked(func() { spoke = len(g.updates) > 0 })
		if spoke || time.Since(begin) > startTime {
			g.styles, death = []program.Style{style}, fmt.Sprintf("%s has died (%s)", g.name, p.Status())
			g.tell(output.ending(death, p, lastLines))
			return death
		}
		story = append(story, output.ending(fmt.Sprintf("%s: %s ended at once (%s)", g.name, command, p.Status()), p, lastLinesOfAttempt)...)
	}
	g.tell(story)
	return g.name + " did not start"
}

func (g *guest) tell(lines []string) {
	for _, line := range lines {
		g.lab.out.Log(line)
	}
}

func (g *guest) kill() error {
	var wasKilled bool
	g.lab.locked(func() { wasKilled = g.state == Killed && g.death == "" })
	if wasKilled {
		return fmt.Errorf("%s is not running", g.name)
	}
	g.stop()
	g.lab.locked(func() { g.death = "" })
	return nil
}

func (g *guest) runs() (runs bool) {
	g.lab.locked(func() { runs = g.state == Running })
	return runs
}

// expect holds back a neighbor's updates, since some routers die of one that they have not
// added yet. Its own update shows that it has. One that waits to be spoken to gets them
// two periods after ready. This and the next two need the lock.
func (g *guest) expect(neighbor int, ready time.Time) {
	g.opens[neighbor] = ready.Add(2 * g.lab.config.Period)
}

func (g *guest) noteUpdate(to int) {
	if _, expected := g.opens[to]; expected {
		g.opens[to] = time.Time{}
	}
	if g.output != nil {
		g.output.release()
	}
}

func (g *guest) admits(from int, now time.Time) bool {
	opens, expected := g.opens[from]
	admitted := expected && g.state == Running && now.After(opens)
	if admitted && g.fed[from].IsZero() {
		g.fed[from] = now
	}
	return admitted
}
