package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"udprip/internal/console"
	"udprip/internal/linkstate"
	"udprip/internal/node"
	"udprip/shell"
)

var (
	configTimers = linkstate.Timers{
		Hello: 200 * time.Millisecond, Dead: 600 * time.Millisecond, Refresh: time.Second, MaxAge: 90 * time.Second,
		HoldDown: 100 * time.Millisecond, Report: 30 * time.Second,
	}
	topologyTimers = linkstate.Timers{
		Hello: 5 * time.Second, Dead: 20 * time.Second, Refresh: 30 * time.Second, MaxAge: 90 * time.Second, HoldDown: 8 * time.Second,
	}
)

type linkStateOptions struct {
	timers                          linkstate.Timers
	id, topo, names, redis, keyFile string
	verbose, acceptStrangers        bool
}

func linkStateCommand() *cobra.Command {
	var o linkStateOptions
	cmd := &cobra.Command{
		Use:   "lsr (<ip> <period> [startup] [port] | [<name> <port>] <config> | --id NAME --topo FILE --names FILE)",
		Short: "Run a link-state router, on UDP or Redis",
		Long: `Run a link-state router, on UDP or Redis. There are three ways to start:

                      hello    dead       refresh             max age  hold-down
  <ip> <period> …     period   4 periods  30 periods, ≤ 30 s  90 s     period, ≤ 8 s
  <config>            0.2 s    0.6 s      1 s                 90 s     0.1 s
  --id --topo --names 5 s      20 s       30 s                90 s     8 s

A config without a first line starts as: router lsr A 5000 configA.txt
The password for Redis may be in the environment, as REDIS_PASSWORD.`,
		Example: `  router lsr 127.0.1.1 2 startup-examples/line/127.0.1.1.txt
  router lsr startup-examples/lsr-config/A.txt
  router lsr --id A --topo startup-examples/lsr-redis/topo.json --names startup-examples/lsr-redis/names.json`,
		RunE: o.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&o.id, "id", "", "this router's `name` in the topo and names files")
	flags.StringVar(&o.topo, "topo", "", "JSON `file` of each router's neighbors")
	flags.StringVar(&o.names, "names", "", "JSON `file` of each router's Redis channel, or host and port")
	flags.StringVar(&o.redis, "redis", "", "`URL` of the server, as redis://host:6379, or rediss:// for TLS")
	flags.Var(interval(&o.timers.Hello), "hello", "time between hellos")
	flags.Var(interval(&o.timers.Dead), "dead", "silence after which a neighbor is dead")
	flags.Var(interval(&o.timers.Refresh), "refresh", "time between LSAs when nothing changes")
	flags.Var(interval(&o.timers.MaxAge), "max-age", "age at which a stored LSA is dropped")
	flags.Var(interval(&o.timers.HoldDown), "hold-down", "longest pause between LSAs under churn")
	flags.Var(seconds(&o.timers.Report), "report", "time between printed paths, or 0 for none (30 with a config file)")
	flags.Var(interval(&o.timers.ReportDelay), "report-delay", "time from a failure to the next report (twice --report)")
	flags.BoolVar(&o.acceptStrangers, "accept-strangers", false, "make a neighbor of any router that says hello")
	flags.BoolVarP(&o.verbose, "verbose", "v", false, "log route changes")
	keyFileFlag(cmd, &o.keyFile)
	return cmd
}

func (o *linkStateOptions) run(cmd *cobra.Command, args []string) error {
	byID := o.id+o.topo+o.names != ""
	switch {
	case byID && (o.id == "" || o.topo == "" || len(args) > 0):
		return errors.New("--id and --topo go together, usually with --names, and without other arguments")
	case byID:
		site, err := linkstate.ReadTopology(o.id, o.topo, o.names)
		if err != nil {
			return err
		}
		return o.runSite(cmd, site, topologyTimers)
	case o.redis != "":
		return errors.New("--redis needs --id, --topo and --names")
	case len(args) == 0:
		return errors.New("needs an address and a period, a config file, or --id; see router lsr --help")
	case len(args) == 1 && !isBareAddress(args[0]):
		site, err := linkstate.ReadConfig(args[0])
		if err != nil {
			return err
		}
		return o.runSite(cmd, site, configTimers)
	case len(args) == 3 && !looksLikeAddress(args[0]):
		site, err := linkstate.ReadConfigOf(args[0], args[1], args[2])
		if err != nil {
			return err
		}
		return o.runSite(cmd, site, configTimers)
	}
	at, err := parsePlace(args)
	if err != nil {
		return err
	}
	s := o.session(cmd, at.addr.Addr().String(), linkstate.TimersFor(at.period), console.Addresses{}, at.addr.Port())
	s.startup, s.banner = at.startup, fmt.Sprintf("Routing by link state on %s.", at.addr)
	s.listen = onUDP(at.addr)
	return s.run()
}

func isBareAddress(word string) bool {
	_, notAddress := console.ParseAddr(word)
	_, notFile := os.Stat(word)
	return notAddress == nil && notFile != nil
}

// looksLikeAddress also holds for a mistyped address, which must not pass for a name.
func looksLikeAddress(word string) bool {
	return word == "localhost" || strings.Contains(word, ":") || (strings.Contains(word, ".") && unicode.IsDigit(rune(word[0])))
}

// locateStranger finds a router where its name or the files say, and else where its
// hello came from. If port is not zero, names are addresses, and all routers use that port.
func locateStranger(names console.Names, port uint16) func(string, netip.AddrPort) netip.AddrPort {
	return func(name string, from netip.AddrPort) netip.AddrPort {
		if port != 0 {
			ip, _ := netip.ParseAddr(name) // The router refuses the zero address.
			return netip.AddrPortFrom(ip, port)
		}
		if !slices.Contains(names.Known(), name) {
			return from
		}
		peer, _ := names.Resolve(name)
		return peer.Addr
	}
}

func (o *linkStateOptions) session(cmd *cobra.Command, name string, usual linkstate.Timers, names console.Names, port uint16) session {
	t := o.timers
	t.Hello, t.Refresh, t.HoldDown = cmp.Or(t.Hello, usual.Hello), cmp.Or(t.Refresh, usual.Refresh), cmp.Or(t.HoldDown, usual.HoldDown)
	t.Dead, t.MaxAge = cmp.Or(t.Dead, usual.Dead), cmp.Or(t.MaxAge, usual.MaxAge)
	if !cmd.Flags().Changed("report") {
		t.Report = usual.Report
	}
	t.ReportDelay = cmp.Or(t.ReportDelay, 2*t.Report)
	scale := console.Scale{Decimals: linkstate.Decimals, Max: node.Cost(linkstate.MaxWeight)}
	c := &console.Console{ID: node.Named(name), Names: names, Scale: scale, Period: t.Hello, Verbose: o.verbose}
	config := linkstate.Config{Name: name, Timers: t, Port: port}
	if o.acceptStrangers {
		config.LocateStranger = locateStranger(names, port)
	}
	var router *linkstate.Router
	return session{
		console: c, keyFile: o.keyFile,
		commands: func() shell.Table { return console.LinkStateCommands(c, &router) },
		start: func(now time.Time, out node.Outlet) (_ node.Router, err error) {
			router, err = linkstate.New(now, config, out)
			return router, err
		},
	}
}
