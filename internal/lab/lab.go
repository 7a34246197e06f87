// Package lab runs a whole network of routers, lets its user break it, and
// tells when it is right again.
package lab

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"udprip/internal/console"
	"udprip/internal/fabric"
	"udprip/internal/judge"
	"udprip/internal/node"
	"udprip/internal/topology"
	"udprip/internal/transport"
	"udprip/rip"
	"udprip/shell"
)

// Output is where the lab writes. A shell.Shell is one.
type Output interface {
	console.Output
	Progress(line string)
	Pace(context.Context)
}

// Config describes a lab.
type Config struct {
	Topology *topology.Topology
	Protocol Protocol
	Period   time.Duration
	// Port zero is UDPRIP's port or, if that is taken, a free one.
	Port uint16
	// MaxCost zero keeps the cost cap above every path.
	MaxCost node.Cost
	// Without names the routers that the user runs.
	Without []string
	// Run names those that the lab runs as programs. It needs Vector on sockets, and no Without.
	Run []Run
	// Keys, which were read from KeyFile, sign what travels on sockets.
	Keys    []transport.Key
	KeyFile string
	// Sim is what simulated links do unless told otherwise, or nil for real sockets.
	Sim  *fabric.Fault
	Seed uint64
	// Rounds, which needs Sim, makes the routers go in lock step.
	Rounds bool
	// Settled, if set, is told the outcome of each settle.
	Settled func(Report)
	// Viewed keeps route changes and datagrams for Look.
	Viewed bool
}

// Lab is a running network.
type Lab struct {
	config    Config
	plan      Plan
	out       Output
	links     *fabric.Links
	network   fabric.Network
	random    *rand.Rand
	names     *names
	members   []*member
	guests    []*guest
	sockets   *fabric.Sockets // Unused in the simulator.
	maxCost   node.Cost
	costScale console.Scale
	started   time.Time
	current   *member // Chosen by use.
	added     shell.Table
	lesson    *teaching // Nil without one.
	// outOfReach counts the routes that the protocol's limit last ruled out.
	outOfReach int

	// turn is held by whoever runs a command or the simulator.
	turn        chan struct{}
	sim         *fabric.Simulator // Nil on sockets.
	stopPlaying func()
	history
	lockstep

	// mu guards what the routers' goroutines touch. They take it while they hold
	// their own lock, so no router may be called under it.
	mu       sync.Mutex
	judge    *judge.Judge
	version  int // Counts the changes to the network.
	tally    tally
	watching func(router int) bool
	journal  journal
	packets  packets
	// recording is nil unless a capture runs.
	recording *recording
	// before has what the routes that the latest command or round changed were until then.
	before    map[cell]oldRoute
	peaks     []peak    // By destination.
	costBound node.Cost // No path without a loop costs more.
	narration []string
	speed     float64
	wired     Wiring
	wiredAt   int
}

// ErrStart is wrapped by errors that are not the caller's fault.
var ErrStart = errors.New("cannot start the lab")

// New starts the routers.
func New(config Config, out Output) (*Lab, error) {
	plan := config.Protocol.Plan(config.Topology)
	if err := plan.check(config.Period); err != nil {
		return nil, err
	}
	routers := plan.Topology.Routers
	l := &Lab{
		config:      config,
		plan:        plan,
		out:         out,
		turn:        make(chan struct{}, 1),
		stopPlaying: func() {},
	}
	l.links = fabric.NewLinks(plan.Topology.Addrs(), *cmp.Or(config.Sim, &fabric.Fault{}))
	l.names = newNames(routers, l.links)
	l.costScale = plan.Topology.Scale
	l.sockets = &fabric.Sockets{Links: l.links, Tap: l.tap(), Keys: config.Keys, Border: l.border()}
	l.network = l.sockets
	if config.Sim != nil {
		l.sim = fabric.NewSimulator(l.links, l.tap(), config.Seed)
		l.network, l.out, l.sim.Pace = l.sim, simulated{out, &l.replaying}, l.pace
		l.founders, l.reader = len(routers), out
	}
	if config.Rounds {
		l.sim.Round = cmp.Or(plan.Round, config.Period)
	}
	for _, note := range plan.Notes {
		out.Log(note)
	}
	for i, router := range routers {
		l.members = append(l.members, newMember(l, i, router))
	}
	l.reset()
	for _, name := range config.Without {
		m, err := l.find(name)
		if err != nil {
			return nil, fmt.Errorf("--without: %w", err)
		}
		m.leaveOutside()
		l.sockets.Outside = append(l.sockets.Outside, m.index)
	}
	if err := l.seatGuests(); err != nil {
		return nil, fmt.Errorf("--run: %w", err)
	}
	if err := l.startAll(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrStart, err)
	}
	for _, m := range l.members {
		l.probeBeforeTraces(m.Commands)
		if m.outside && m.guest == nil {
			m.explainStart()
		}
	}
	l.noteReach()
	return l, nil
}

// reset gives the lab the state that it has before any router runs.
func (l *Lab) reset() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.random = rand.New(rand.NewPCG(l.config.Seed, 2))
	l.maxCost = cmp.Or(l.config.MaxCost, max(rip.DefaultMaxCost, l.plan.Topology.CostBound()))
	l.costBound = l.plan.Topology.CostBound()
	l.judge, l.peaks = judge.New(len(l.members), l.carries), make([]peak, len(l.members))
	l.journal, l.narration, l.before = journal{flown: l.journal.flown}, nil, map[cell]oldRoute{}
	l.links.Clear()
	for i, m := range l.members {
		m.reset(l.plan.Topology.Routers[i].Links)
	}
	l.outdate()
}

// startAll binds every address before any router speaks, so none is missed.
func (l *Lab) startAll() error {
	const attempts, lowPort, ports = 20, 20000, 10000
	anyPort := l.config.Port == 0 && len(l.sockets.Outside) == 0
	l.links.Port = cmp.Or(l.plan.Port, l.config.Port, rip.DefaultPort)
	opened, err := l.openAll()
	for try := 0; anyPort && errors.Is(err, transport.ErrInUse) && try < attempts; try++ {
		l.links.Port = uint16(lowPort + rand.IntN(ports))
		opened, err = l.openAll()
	}
	if err != nil {
		return err
	}
	l.locked(func() { l.started = l.network.Now() })
	l.locked(func() { l.tally = tally{since: l.started, disturbed: l.started} })
	if len(l.guests) > 1 {
		err = l.sockets.StartRelay()
	}
	for _, m := range l.members {
		if port := opened[m]; port != nil {
			err = errors.Join(err, m.start(port))
		}
	}
	for _, g := range l.guests {
		if err == nil {
			err = g.launch()
		}
	}
	l.locked(func() { clear(l.before) })
	if err != nil {
		l.Close()
	}
	return err
}

func (l *Lab) openAll() (map[*member]fabric.Port, error) {
	opened := map[*member]fabric.Port{}
	for _, m := range l.members {
		if m.outside || m.state == Removed {
			continue
		}
		p, err := m.open()
		if err != nil {
			for _, p := range opened {
				_ = p.Kill()
			}
			return nil, err
		}
		opened[m] = p
	}
	return opened, nil
}

// Close stops the routers. Only routers outside the lab are left to take leave of.
func (l *Lab) Close() {
	l.turn <- struct{}{} // The turn is never given back, so no command runs on stopped routers.
	l.stopPlaying()
	l.locked(func() { l.watching = nil })
	for _, g := range l.guests {
		g.stop()
	}
	l.sockets.Relay.Close()
	for _, m := range l.members {
		if m.port == nil {
			continue
		}
		stop := m.port.Kill
		if len(l.config.Without) > 0 {
			stop = m.port.Close
		}
		if err := stop(); err != nil {
			l.out.Log(err.Error())
		}
	}
	_, err := l.endCapture()
	l.logCapture(err)
}

// inTurn makes an action wait until no other runs.
func (l *Lab) inTurn(action shell.Action) shell.Action {
	return func(ctx context.Context) error {
		select {
		case l.turn <- struct{}{}:
			defer func() { <-l.turn }()
		case <-ctx.Done():
		}
		if err := ctx.Err(); err != nil {
			return fmt.Errorf("the lab is busy with another command: %w", err)
		}
		return action(ctx)
	}
}

func (l *Lab) locked(f func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	f()
}

func (l *Lab) find(word string) (*member, error) {
	i, err := l.names.find(word)
	if err != nil {
		return nil, err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.members[i], nil
}

// at returns the member that an ID stands for, or nil.
func (l *Lab) at(id node.ID) *member {
	if i := l.links.Station(id.Addr()); i != fabric.Nobody {
		return l.members[i]
	}
	return nil
}

func (l *Lab) scale() console.Scale { return l.costScale }

// outdate notes that the network has changed. It needs the lock.
func (l *Lab) outdate() {
	l.version++
	l.judge.Outdate()
}
