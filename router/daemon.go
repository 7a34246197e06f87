package main

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"strings"

	"github.com/spf13/cobra"

	"udprip/internal/daemon"
	"udprip/internal/daemon/kernel"
	"udprip/internal/display"
	"udprip/internal/hopcount"
)

type daemonOptions struct {
	daemon.Service
	protocolName, keyFile string
	// idFirst is whether an argument stood before --interfaces.
	idFirst bool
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
		if len(o.Interfaces) == 0 {
			o.idFirst = flags.NArg() > 0
		}
		return o.addInterface(word)
	})
	flags.StringVar(&o.protocolName, "protocol", "measured", "`name` of the wire format: measured or ripv2")
	flags.Var(interval(&o.Timers.Period), "period", "time between updates")
	flags.Var(interval(&o.Timers.Timeout), "timeout", "silence after which an offer or a neighbor is dead")
	flags.Var(interval(&o.Timers.Garbage), "garbage", "time for which a withdrawal is repeated")
	flags.Var(interval(&o.Timers.Probe), "probe", "with measured, time that one loss test takes (one period)")
	flags.BoolVar(&o.DryRun, "dry-run", false, "print the changes to the kernel's table instead of making them")
	flags.BoolVarP(&o.Verbose, "verbose", "v", false, "log route changes")
	keyFileFlag(cmd, &o.keyFile)
	return cmd
}

func (o *daemonOptions) run() (err error) {
	err = o.Check()
	if err != nil {
		return err
	}
	sh, ctx, stop := openShell()
	defer sh.Close(ctx)
	defer stop()
	o.Keys, err = readKeys(o.keyFile, sh)
	if err != nil {
		return err
	}
	err = o.Run(ctx, sh, attend)
	if err != nil {
		return failure{err}
	}
	return nil
}

func (o *daemonOptions) addInterface(words string) error {
	for word := range strings.FieldsSeq(words) { // A script may quote the whole list.
		one, err := kernel.ParseInterface(word)
		if err != nil {
			return err
		}
		o.Interfaces = append(o.Interfaces, one)
	}
	return nil
}

// readArguments takes the id, and the interfaces after the first.
func (o *daemonOptions) readArguments(args []string) error {
	switch {
	case len(o.Interfaces) == 0 || len(args) == 0:
		return errors.New("needs an id and interfaces, as in: router daemon r1 --interfaces eth0 eth1")
	case o.idFirst:
		o.ID, args = args[0], args[1:]
	default:
		if o.ID, args = args[len(args)-1], args[:len(args)-1]; strings.Contains(o.ID, ",") || isInterface(o.ID) {
			return fmt.Errorf("%s looks like an interface; put the router's id before --interfaces", display.Quote(o.ID))
		}
	}
	return o.addInterface(strings.Join(args, " "))
}

func isInterface(name string) bool {
	_, err := net.InterfaceByName(name)
	return err == nil
}

func (o *daemonOptions) readProtocol() error {
	protocol, known := hopcount.Named(o.protocolName)
	if !known {
		return fmt.Errorf("--protocol is measured or ripv2, not %s", display.Quote(o.protocolName))
	}
	o.Protocol = protocol
	t := &o.Timers
	usual := o.Protocol.Timers.Scaled(cmp.Or(t.Period, o.Protocol.Timers.Period))
	t.Period, t.Timeout, t.Garbage, t.Probe = usual.Period, cmp.Or(t.Timeout, usual.Timeout), cmp.Or(t.Garbage, usual.Garbage), cmp.Or(t.Probe, usual.Probe)
	return t.Check()
}
