// Package lab runs a whole network of routers, lets its user break it, and
// tells when it is right again.
package lab

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"sync"
	"time"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/lab/scene"
	"udprip/internal/lab/sim"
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
	MaxCost console.Cost
	// Without names the routers that the user runs.
	Without []string
	// Keys, which were read from KeyFile, sign what travels on sockets.
	Keys    []transport.Key
	KeyFile string
	// Sim is nil for real sockets.
	Sim  *sim.Config
	Seed uint64
	// Settled, if set, is told the outcome of each settle.
	Settled func(Report)
	// Viewed keeps route changes and datagrams for Look.
	Viewed bool
}

// Lab is a running network.
type Lab struct {
	config  Config
	out     Output
	network network
	random  *rand.Rand
	names   *names
	members []*member
	maxCost console.Cost
	started time.Time
	current *member // Chosen by use.
	places  func() []scene.Router

	// turn is held by whoever runs a command or the simulator.
	turn        chan struct{}
	sim         *sim.Network // Nil on sockets.
	stopPlaying func()

	// mu guards what the routers' goroutines touch. They take it while they hold
	// their own lock, so no router may be called under it.
	mu       sync.Mutex
	observer *observer
	tally    tally
	watching func(*member) bool
	journal  journal
	speed    float64
	wired    scene.Wiring
	wiredAt  int // The observer's version.
}

// ErrStart is wrapped by errors that are not the caller's fault.
var ErrStart = errors.New("cannot start the lab")

// New starts the routers.
func New(config Config, out Output) (*Lab, error) {
	routers := config.Topology.Routers
	l := &Lab{
		config:      config,
		out:         out,
		network:     sockets{keys: config.Keys},
		random:      rand.New(rand.NewPCG(config.Seed, 2)),
		names:       newNames(routers),
		maxCost:     cmp.Or(config.MaxCost, max(rip.DefaultMaxCost, config.Topology.CostBound())),
		observer:    newObserver(len(routers)),
		places:      sync.OnceValue(func() []scene.Router { return scene.Place(routers) }),
		turn:        make(chan struct{}, 1),
		stopPlaying: func() {},
	}
	if config.Sim != nil {
		l.sim = sim.New(*config.Sim)
		l.network, l.out, l.sim.Pace = simulator{l.sim}, lossless{out}, out.Pace
		if config.Viewed {
			l.sim.Launched = l.recordFlight
		}
	}
	for i, router := range routers {
		l.members = append(l.members, newMember(l, i, router))
	}
	for _, name := range config.Without {
		m, err := l.find(name)
		if err != nil {
			return nil, fmt.Errorf("--without: %w", err)
		}
		m.leaveOutside()
	}
	if err := l.startAll(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrStart, err)
	}
	for _, m := range l.members {
		if m.outside {
			m.explainStart()
		}
	}
	return l, nil
}

// lossless prints all that the simulator produces, however slow the reader.
type lossless struct{ Output }

func (o lossless) Announce(line string) { o.Print(display.Escape(line)) }

// startAll binds every address before any router speaks, so none is missed.
func (l *Lab) startAll() error {
	const attempts, lowPort, ports = 20, 20000, 10000
	anyPort := l.config.Port == 0 && len(l.config.Without) == 0
	l.config.Port = cmp.Or(l.config.Port, rip.DefaultPort)
	plugs, err := l.attachAll()
	for try := 0; anyPort && errors.Is(err, transport.ErrInUse) && try < attempts; try++ {
		l.config.Port = uint16(lowPort + rand.IntN(ports))
		plugs, err = l.attachAll()
	}
	if err != nil {
		return err
	}
	l.started = l.network.Now()
	l.tally = tally{since: l.started, disturbed: l.started}
	for _, m := range l.members {
		if !m.outside {
			err = errors.Join(err, m.start(plugs[m]))
		}
	}
	if err != nil {
		l.Close()
	}
	return err
}

func (l *Lab) attachAll() (map[*member]plug, error) {
	plugs := map[*member]plug{}
	for _, m := range l.members {
		if m.outside {
			continue
		}
		p, err := m.attach()
		if err != nil {
			for _, p := range plugs {
				_ = p.release()
			}
			return nil, err
		}
		plugs[m] = p
	}
	return plugs, nil
}

// Close stops the routers. Only routers outside the lab are left to take leave of.
func (l *Lab) Close() {
	l.turn <- struct{}{} // The turn is never given back, so no command runs on stopped routers.
	l.stopPlaying()
	l.watch(nil)
	for _, m := range l.members {
		if m.host == nil {
			continue
		}
		stop := m.host.Kill
		if len(l.config.Without) > 0 {
			stop = m.host.Close
		}
		if err := stop(); err != nil {
			l.out.Log(err.Error())
		}
	}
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
	return l.members[i], nil
}

func (l *Lab) at(addr netip.Addr) *member {
	if i, known := l.names.byAddr[addr]; known {
		return l.members[i]
	}
	return nil
}

// raiseCap keeps the cost cap above every path, now that a link has this weight.
func (l *Lab) raiseCap(weight console.Cost) {
	bound := 2 * weight
	l.locked(func() {
		for _, m := range l.members {
			bound += max(heaviest(m.startup), heaviest(l.observer.links[m.index]))
		}
	})
	bound = min(bound, rip.CostLimit)
	if bound <= l.maxCost || l.config.MaxCost != 0 {
		return
	}
	l.locked(func() {
		l.maxCost = bound
		l.observer.outdate()
	})
	for _, m := range l.members {
		if router, ok := m.Router.(capped); ok && m.host != nil {
			m.host.Do(func(now time.Time) { _ = router.SetMaxCost(now, bound) }) // It is within the limit.
		}
	}
}

func heaviest(links weights) (weight console.Cost) {
	for _, w := range links {
		weight = max(weight, w)
	}
	return weight
}
