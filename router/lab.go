package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime/debug"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"udprip/internal/babel"
	"udprip/internal/daemon/config"
	"udprip/internal/display"
	"udprip/internal/fabric"
	"udprip/internal/lab"
	"udprip/internal/lesson"
	"udprip/internal/page"
	"udprip/internal/topology"
	"udprip/rip"
	"udprip/shell"
)

type labOptions struct {
	config                        lab.Config
	reading                       topology.Options
	links                         fabric.Fault
	protocol, traceField, maxCost string
	runs                          []string
	keyFile, web, horizon         string
	plain, sim, echo, compare     bool
	lesson                        *lesson.Lesson
}

func labCommand() *cobra.Command { return new(labOptions).command() }

func (o *labOptions) command() *cobra.Command {
	o.config.Period = time.Second
	cmd := &cobra.Command{
		Use:   "lab [topology]",
		Short: "Run a whole network, break it and watch it heal",
		Long: `Run a whole network, break it and watch it heal.

The topology is one of:
  an example    ` + strings.Join(topology.Examples(), ", ") + ` (the default is fish)
  a generator   line:N, ring:N, star:N, grid:NxM, random:N
  a file        lines of "A B [weight]"; or CSV, a matrix, JSON, GML, GraphML, DOT, …
  a folder      of startup files or neighbor files, one for each router`,
		Example: `  router lab fish
  router lab ring:6 --sim --web 8080
  router lab fish --run 127.0.1.3='python3 router.py'
  echo settle | router lab random:100 --sim --loss 0.1`,
		Args:              cobra.ArbitraryArgs,
		RunE:              o.run,
		ValidArgsFunction: cobra.FixedCompletions(topology.Examples(), cobra.ShellCompDirectiveDefault),
	}
	flags := cmd.Flags()
	flags.StringVar(&o.reading.Format, "format", "", "`name` of the file's format, if it is not recognized")
	flags.StringVar(&o.reading.Weight, "weight", "", "the file's `column` or key that has the weights")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(topology.Formats(), cobra.ShellCompDirectiveNoFileComp)) // The flag exists.
	flags.Var(interval(&o.config.Period), "period", "time between updates")
	flags.StringVar(&o.protocol, "protocol", "dv", "`name` of the protocol: dv (distance vector), lsr (link state), or with --sim babel, ripv2 or measured")
	flags.BoolVar(&o.plain, "plain", false, "run textbook UDPRIP, without the loop-free extension")
	flags.StringVar(&o.horizon, "horizon", "", "run plain distance vector with this `rule`: none, split or poison")
	flags.BoolVar(&o.config.Rounds, "rounds", false, "simulate in lock step, as textbooks do: all send, then all recompute")
	flags.StringVar(&o.maxCost, "max-cost", "", "highest `cost` that is reachable (default: above every path)")
	flags.StringVar(&o.traceField, "trace-field", "", "`name` of the list in traces: routers or hops")
	flags.StringArrayVar(&o.config.Without, "without", nil, "leave the router with this `name` for you to run; may be repeated")
	flags.StringArrayVar(&o.runs, "run", nil, "run your own program as a router, or as all: `name=command`; may be repeated")
	flags.Uint16Var(&o.config.Port, "port", 0, "UDP `port` (default 55151, or a free one if that is taken)")
	keyFileFlag(cmd, &o.keyFile)
	webFlag(cmd, &o.web)
	flags.BoolVar(&o.echo, "echo", false, "print piped commands and their output as a terminal would show them")
	flags.BoolVar(&o.sim, "sim", false, "run on a virtual clock and network")
	flags.BoolVar(&o.compare, "compare", false, "with --sim, run the piped script under each protocol, and compare them")
	flags.Uint64Var(&o.config.Seed, "seed", 1, "`number` that fixes the simulator's chances and random:N")
	flags.Var(share(&o.links.Loss), "loss", "with --sim, datagrams lost, as 0.1 or 10%")
	flags.Var(seconds(&o.links.Delay), "delay", "with --sim, mean time across a link, as 0.02 or 20ms")
	return cmd
}

func webFlag(cmd *cobra.Command, address *string) {
	cmd.Flags().Var(parsedFlag[string]{address, "address", page.ParseAddress}, "web", "serve a live page at this port or host:port")
}

var horizons = map[string]rip.Horizon{"none": rip.NoHorizon, "split": rip.SplitHorizon, "poison": rip.PoisonedReverse}

// daemonInLab is a protocol of the daemon, with its port and its usual period.
type daemonInLab struct {
	protocol lab.Protocol
	port     uint16
	period   time.Duration
}

func labProtocolOfDaemon(name string) (daemonInLab, bool) {
	p, err := config.ParseProtocol(name)
	if p.Engine == config.Babel {
		return daemonInLab{lab.Babel{}, babel.Port, babel.DefaultHello}, true
	}
	return daemonInLab{lab.HopCount{Protocol: p.HopCount}, p.HopCount.Port, p.HopCount.Timers.Period}, err == nil
}

func (o *labOptions) configure(cmd *cobra.Command, args []string) (err error) {
	o.sim = o.sim || o.config.Rounds
	if err := o.readRuns(); err != nil {
		return err
	}
	routing, ofDaemon := labProtocolOfDaemon(o.protocol)
	horizon, named := horizons[o.horizon]
	switch {
	case o.horizon != "" && !named:
		return fmt.Errorf("--horizon is none, split or poison, not %s", display.Quote(o.horizon))
	case named && (o.protocol != "dv" || o.compare):
		return errors.New("--horizon chooses a plain distance vector; leave out --protocol and --compare")
	case o.config.Rounds && len(o.config.Without) > 0:
		return errors.New("--without needs real sockets; leave out --rounds")
	case o.sim && len(o.config.Without) > 0:
		return errors.New("--without needs real sockets; leave out --sim")
	case o.protocol != "dv" && o.protocol != "lsr" && !ofDaemon:
		return fmt.Errorf("--protocol is dv, lsr, babel, ripv2 or measured, not %s", display.Quote(o.protocol))
	case ofDaemon && !o.sim:
		return fmt.Errorf("--protocol %s needs --sim; on real links, `router daemon` runs it", routing.protocol)
	case ofDaemon && o.config.Port != 0:
		return fmt.Errorf("%s always has port %d; leave out --port", routing.protocol, routing.port)
	case o.plain && o.protocol != "dv":
		return errors.New("--plain is a form of distance vector; leave out --protocol")
	case o.protocol != "dv" && o.maxCost+o.traceField != "":
		return errors.New("--max-cost and --trace-field belong to distance vector; leave out --protocol")
	case o.traceField != "" && o.traceField != "routers" && o.traceField != "hops":
		return fmt.Errorf("--trace-field is routers or hops, not %s", display.Quote(o.traceField))
	case o.compare && (o.plain || cmd.Flags().Changed("protocol")):
		return errors.New("--compare runs every protocol; leave out --plain and --protocol")
	case o.compare && o.web != "":
		return errors.New("--compare prints a table and ends; leave out --web")
	case o.compare && !o.sim:
		return errors.New("--compare needs --sim")
	case o.sim && o.keyFile != "":
		return errors.New("--key-file needs real sockets; leave out --sim")
	case !o.sim && (cmd.Flags().Changed("loss") || cmd.Flags().Changed("delay")):
		return errors.New("--loss and --delay need --sim")
	case o.sim:
		o.config.Sim = &o.links
	}
	o.config.Protocol = lab.Vector{Plain: o.plain || named, Horizon: horizon, TraceField: o.traceField}
	if o.protocol == "lsr" {
		o.config.Protocol = lab.LinkState{}
	}
	if ofDaemon {
		o.config.Protocol = routing.protocol
		if !cmd.Flags().Changed("period") {
			o.config.Period = routing.period
		}
	}
	source, err := topologySource(args)
	if err != nil {
		return err
	}
	o.reading.Seed = o.config.Seed
	o.config.Topology, err = topology.Load(source, o.reading)
	if err != nil || o.maxCost == "" {
		return err
	}
	o.config.MaxCost, err = o.config.Topology.Scale.Parse(o.maxCost)
	if err != nil {
		return fmt.Errorf("--max-cost: %w", err)
	}
	return nil
}

var spacedGenerator = regexp.MustCompile(`^(line|ring|star|grid|random):? (\d+)(?: ?[x ] ?(\d+))?$`)

// topologySource also takes "ring 5" for ring:5, and "grid 4 3" for grid:4x3.
func topologySource(args []string) (string, error) {
	if len(args) < 2 {
		return append(args, "fish")[0], nil
	}
	match := spacedGenerator.FindStringSubmatch(strings.Join(args, " "))
	if match == nil {
		return "", fmt.Errorf("%s is one argument too many: a lab has one topology, such as fish, ring:5, a file or a folder", display.Quote(args[1]))
	}
	return strings.TrimSuffix(match[1]+":"+match[2]+"x"+match[3], "x"), nil
}

// largeLab is the number of routers from which tables are most of the memory.
const largeLab = 200

// collectEagerly keeps garbage from doubling the size of large tables. They hold few
// pointers, so a collection costs little. Link state makes the most garbage.
func collectEagerly(protocol lab.Protocol) {
	percent := 50
	if protocol == (lab.LinkState{}) {
		percent = 20
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}

// forPerson words the output of a pipe as at a terminal.
type forPerson struct{ *shell.Shell }

func (forPerson) Interactive() bool { return true }

func (o *labOptions) run(cmd *cobra.Command, args []string) error {
	if err := o.configure(cmd, args); err != nil {
		return err
	}
	return o.start()
}

// start runs a lab that has been configured, until its shell ends.
func (o *labOptions) start() error {
	sh, ctx, stop := openShell()
	defer stop()
	defer sh.Close(ctx)
	for _, note := range o.config.Topology.Notes {
		sh.Log(note)
	}
	if len(o.config.Topology.Routers) > largeLab {
		collectEagerly(o.config.Protocol)
	}
	if o.compare {
		return compare(ctx, sh, o.config)
	}
	keys, err := readKeys(o.keyFile, sh)
	if err != nil {
		return err
	}
	o.config.Keys, o.config.KeyFile, o.config.Viewed = keys, o.keyFile, o.web != ""
	var out lab.Output = sh
	if o.echo || o.lesson != nil {
		out = forPerson{sh}
	}
	l, err := lab.New(o.config, out)
	switch {
	case errors.Is(err, lab.ErrStart) && (len(o.runs) > 0 || o.sim):
		return failure{err}
	case errors.Is(err, lab.ErrStart):
		return failure{fmt.Errorf("%w; or use --sim, which needs no sockets", err)}
	case err != nil:
		return err
	}
	defer l.Close()
	shown := page.Attach(l)
	sh.Commands, sh.Prompt, sh.Echo = l.Commands, l.Prompt, o.echo
	if o.lesson != nil {
		err = openLesson(ctx, sh, l, o)
	} else if sh.Interactive() {
		sh.Print(l.Banner())
	}
	if err != nil {
		return err
	}
	if o.web != "" {
		return runWithPage(ctx, sh, shown, o.web)
	}
	switch err := sh.Run(ctx, shell.Script{}); {
	case err != nil && !errors.Is(err, io.EOF):
		return failure{err}
	case !sh.Interactive() && ctx.Err() == nil:
		return failuresAsError(sh.Failures() + l.LessonFailures())
	}
	return nil
}

// runWithPage outlasts piped input, until quit or a signal.
func runWithPage(ctx context.Context, sh *shell.Shell, shown *page.Page, address string) error {
	server, err := page.Listen(address)
	if err != nil {
		return failure{err}
	}
	if line := "The page is at " + server.URL; sh.Interactive() {
		sh.Print(line)
	} else {
		sh.Log(line)
	}
	ctx, stop := context.WithCancel(ctx)
	served := make(chan error)
	go func() {
		err := server.Serve(ctx, shown, sh.Log)
		stop()
		served <- err
	}()
	if err = sh.Run(ctx, shell.Script{}); errors.Is(err, io.EOF) {
		err = nil
	} else {
		stop()
	}
	if err = errors.Join(err, <-served); err != nil {
		return failure{err}
	}
	return nil
}
