package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/internal/vector"
	"udprip/rip"
	"udprip/shell"
)

type vectorOptions struct {
	config     rip.Config
	traceField string
	keyFile    string
	verbose    bool
	named      namedPlace
}

func vectorCommand() *cobra.Command {
	var o vectorOptions
	cmd := &cobra.Command{
		Use:   "router <ip> <period> [startup] [port]",
		Short: "A UDPRIP distance-vector router with a shell",
		Long: `A UDPRIP distance-vector router with a shell.

  ip       the router's IPv4 address; on Linux, any of 127.0.0.0/8 will do
  period   seconds between updates, such as 2 or 0.5
  startup  a file of shell commands to run first
  port     the UDP port of the whole network (default 55151)

In the shell, "add <ip> <weight>" makes a link, "del <ip>" removes it,
"trace <ip>" shows a path, and "help" lists the rest.`,
		Example: `  router lab
  router 127.0.1.1 2
  router 127.0.1.1 2 startup-examples/line/127.0.1.1.txt`,
		Args: cobra.ArbitraryArgs,
		RunE: o.run,
	}
	flags := cmd.Flags()
	flags.IntVar(&o.config.MaxCost, "max-cost", rip.DefaultMaxCost, "highest `cost` that is reachable")
	flags.BoolVar(&o.config.Plain, "plain", false, "run textbook UDPRIP, without the loop-free extension")
	flags.BoolVar(&o.config.AcceptStrangers, "accept-strangers", false, "make a neighbor of any router that sends an update")
	flags.StringVar(&o.traceField, "trace-field", "", "`name` of the list in our traces: routers or hops (default: as others call it)")
	keyFileFlag(cmd, &o.keyFile)
	flags.BoolVarP(&o.verbose, "verbose", "v", false, "log route changes")
	o.named.declare(cmd)
	return cmd
}

func (o *vectorOptions) run(cmd *cobra.Command, args []string) error {
	args, err := o.named.insertInto(args)
	if err != nil {
		return err
	}
	at, err := parsePlace(args)
	switch {
	case err != nil && len(args) > 0 && !strings.ContainsAny(args[0], ".:"):
		var modes []string
		for _, sub := range cmd.Commands() {
			modes = append(modes, sub.Name())
		}
		return errors.New(err.Error() + display.Suggest(args[0], modes))
	case err != nil:
		return err
	case o.config.MaxCost < 1 || o.config.MaxCost > rip.CostLimit:
		return fmt.Errorf("--max-cost %d is not from 1 to %d", o.config.MaxCost, rip.CostLimit)
	case cmd.Flags().Changed("trace-field") && o.traceField != "routers" && o.traceField != "hops":
		return fmt.Errorf("--trace-field is routers or hops, not %s", display.Quote(o.traceField))
	}
	config := o.config
	config.Addr, config.Port, config.Period = at.addr.Addr(), at.addr.Port(), at.period
	config.TraceHops, config.TraceRouters = o.traceField == "hops", o.traceField == "routers"
	c := &console.Console{
		ID: node.RouterAt(config.Addr), Names: console.Addresses{}, Scale: console.Scale{Max: rip.CostLimit},
		Period: at.period, Verbose: o.verbose,
	}
	var router *vector.Router
	return session{
		console:  c,
		commands: func() shell.Table { return console.VectorCommands(c, &router) },
		startup:  at.startup,
		keyFile:  o.keyFile,
		banner:   fmt.Sprintf("Routing on %s, with updates every %g s.", at.addr, at.period.Seconds()),
		listen:   onUDP(at.addr),
		start: func(now time.Time, out node.Outlet) (_ node.Router, err error) {
			router, err = vector.New(now, config, out)
			return router, err
		},
	}.run()
}
