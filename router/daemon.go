package main

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"udprip/internal/daemon"
	"udprip/internal/daemon/host"
	"udprip/internal/display"
)

type daemonOptions struct {
	id, protocolName, keyFile string
	interfaces                []host.Interface
	// idFirst is whether an argument stood before --interfaces.
	idFirst         bool
	protocol        daemon.Protocol
	timers          daemon.Timers
	dryRun, verbose bool
}

func daemonCommand() *cobra.Command {
	var o daemonOptions
	cmd := &cobra.Command{
		Use:   "daemon <id> --interfaces <name[,ip/len]>...",
		Short: "Keep the routes of the Linux kernel",
		Long: `Learn subnets from the neighbors, and keep the routes of the Linux kernel.

            port   period  timeout    garbage
  measured  50000  10 s    3 periods  3 periods
  ripv2     520    30 s    6 periods  4 periods`,
		Example: `  sudo router daemon r1 --interfaces eth0,10.0.1.1/24 eth1,10.0.2.1/24
  sudo router daemon r1 --interfaces eth0 eth1 --protocol ripv2`,
		RunE: func(_ *cobra.Command, args []string) error {
			if err := cmp.Or(o.readArguments(args), o.readProtocol()); err != nil {
				return err
			}
			return o.run()
		},
	}
	flags := cmd.Flags()
	flags.Func("interfaces", "the `list` to route on, apart by spaces; a name alone takes the kernel's addresses", func(word string) error {
		if len(o.interfaces) == 0 {
			o.idFirst = flags.NArg() > 0
		}
		return o.addInterface(word)
	})
	flags.StringVar(&o.protocolName, "protocol", "measured", "`name` of the wire format: measured or ripv2")
	flags.Var(interval(&o.timers.Period), "period", "time between updates")
	flags.Var(interval(&o.timers.Timeout), "timeout", "silence after which an offer or a neighbor is dead")
	flags.Var(interval(&o.timers.Garbage), "garbage", "time for which a withdrawal is repeated")
	flags.Var(interval(&o.timers.Probe), "probe", "with measured, time that one loss test takes (one period)")
	flags.BoolVar(&o.dryRun, "dry-run", false, "print the changes to the kernel's table instead of making them")
	flags.BoolVarP(&o.verbose, "verbose", "v", false, "log route changes")
	keyFileFlag(cmd, &o.keyFile)
	return cmd
}

func (o *daemonOptions) addInterface(words string) error {
	for word := range strings.FieldsSeq(words) { // A script may quote the whole list.
		one, err := host.ParseInterface(word)
		if err != nil {
			return err
		}
		o.interfaces = append(o.interfaces, one)
	}
	return nil
}

// readArguments takes the id, and the interfaces after the first.
func (o *daemonOptions) readArguments(args []string) error {
	switch {
	case len(o.interfaces) == 0 || len(args) == 0:
		return errors.New("needs an id and interfaces, as in: router daemon r1 --interfaces eth0 eth1")
	case o.idFirst:
		o.id, args = args[0], args[1:]
	default:
		if o.id, args = args[len(args)-1], args[:len(args)-1]; strings.Contains(o.id, ",") || isInterface(o.id) {
			return fmt.Errorf("%s looks like an interface; put the router's id before --interfaces", display.Quote(o.id))
		}
	}
	return o.addInterface(strings.Join(args, " "))
}

func isInterface(name string) bool {
	_, err := net.InterfaceByName(name)
	return err == nil
}

func (o *daemonOptions) readProtocol() error {
	known := []daemon.Protocol{daemon.Measured, daemon.RIPv2}
	i := slices.IndexFunc(known, func(p daemon.Protocol) bool { return strings.EqualFold(p.Name, o.protocolName) })
	if i < 0 {
		return fmt.Errorf("--protocol is measured or ripv2, not %s", display.Quote(o.protocolName))
	}
	o.protocol = known[i]
	t := &o.timers
	usual := o.protocol.Timers.Scaled(cmp.Or(t.Period, o.protocol.Timers.Period))
	t.Period, t.Timeout, t.Garbage, t.Probe = usual.Period, cmp.Or(t.Timeout, usual.Timeout), cmp.Or(t.Garbage, usual.Garbage), cmp.Or(t.Probe, usual.Probe)
	return t.Check()
}
