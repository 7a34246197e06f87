package main

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"udprip/internal/daemon"
	"udprip/internal/daemon/config"
	"udprip/internal/daemon/kernel"
	"udprip/internal/display"
	"udprip/internal/host"
)

type daemonOptions struct {
	daemon.Service
	// given is the config that the flags make.
	given                             config.Config
	configFile, protocolName, keyFile string
	check                             bool
	lists                             []interfaceList
}

// interfaceList is where --interfaces or --passive stood. A flag has only its first
// word, and the others come as arguments.
type interfaceList struct {
	firstArgument int
	passive       bool
}

// besideConfig are the flags that say how to run. All others say what the file says.
var besideConfig = []string{"config", "check", "dry-run", "verbose"}

func daemonCommand() *cobra.Command {
	var o daemonOptions
	cmd := &cobra.Command{
		Use:   "daemon (<id> --interfaces <name[,ip/len]>... | --config <file>)",
		Short: "Keep the routes of the Linux kernel",
		Long: `Learn subnets from the neighbors, and keep the routes of the Linux kernel.

            routes      port   period  timeout    garbage
  measured  IPv4        50000  10 s    3 periods  3 periods
  ripv2     IPv4        520    30 s    6 periods  4 periods
  babel     IPv4, IPv6  6696   4 s`,
		Example: `  sudo router daemon r1 --interfaces eth0,10.0.1.1/24 eth1,10.0.2.1/24
  sudo router daemon r1 --interfaces eth0 eth1 --passive lan0 --protocol ripv2
  sudo router daemon r1 --interfaces wg0 wg1 --passive lan0 --protocol babel
  sudo router daemon --config /etc/udprip/udprip.toml`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if o.configFile != "" {
				return o.runFile(cmd, args)
			}
			return o.runFlags(cmd, args)
		},
	}
	flags := cmd.Flags()
	listFlag := func(name, usage string, passive bool) {
		flags.Func(name, usage, func(word string) error {
			o.lists = append(o.lists, interfaceList{flags.NArg(), passive})
			return o.addInterfaces(word, passive)
		})
	}
	listFlag("interfaces", "the `list` to route on, apart by spaces; a name alone takes the kernel's addresses", false)
	listFlag("passive", "a `list` of interfaces whose subnets are advertised, and where nothing is sent or accepted", true)
	flags.Var(pathFlag(&o.configFile, "file"), "config", "take all settings from this TOML file, and read it again on SIGHUP")
	flags.BoolVar(&o.check, "check", false, "only read the config and its keys, and report what is wrong")
	flags.StringVar(&o.protocolName, "protocol", "measured", "`name` of the protocol: measured, ripv2 or babel")
	_ = cmd.RegisterFlagCompletionFunc("protocol", cobra.FixedCompletions(config.ProtocolNames(), cobra.ShellCompDirectiveNoFileComp)) // The flag exists.
	flags.Var(interval(&o.given.Timers.Period), "period", "time between updates; with babel, between Hellos")
	flags.Var(interval(&o.given.Timers.Timeout), "timeout", "silence after which an offer or a neighbor is dead")
	flags.Var(interval(&o.given.Timers.Garbage), "garbage", "time for which a withdrawal is repeated")
	flags.Var(interval(&o.given.Timers.Probe), "probe", "with measured, time that one loss test takes (one period)")
	flags.Var(pathFlag(&o.given.Control, "path"), "control", "answer router ctl at this socket")
	flags.Var(parsedFlag[netip.AddrPort]{&o.given.Metrics, "ip:port", config.ParseMetrics}, "metrics", "serve Prometheus metrics at this address")
	flags.BoolVar(&o.DryRun, "dry-run", false, "print the changes to the kernel's table instead of making them")
	flags.BoolVarP(&o.Verbose, "verbose", "v", false, "log route changes")
	keyFileFlag(cmd, &o.keyFile)
	return cmd
}

func pathFlag(path *string, kind string) parsedFlag[string] {
	return parsedFlag[string]{path, kind, func(word string) (string, error) {
		if word == "" { // As from an unset variable.
			return "", errors.New("the name is empty")
		}
		return word, nil
	}}
}

func (o *daemonOptions) runFile(cmd *cobra.Command, args []string) (err error) {
	err = refuseMixing(cmd, args)
	if err != nil {
		return err
	}
	if o.check {
		return checkConfig(cmd, o.configFile)
	}
	signal.Ignore(syscall.SIGHUP) // Else the shell would take it as a signal to stop.
	sh, ctx, stop := openShell()
	defer sh.Close(ctx)
	defer stop()
	reloads := make(chan os.Signal, 1)
	signal.Notify(reloads, syscall.SIGHUP)
	o.Reloads, o.Version = reloads, version()
	o.Config, err = config.Read(o.configFile)
	if err != nil {
		return err
	}
	return whileRunning(o.Run(ctx, sh, attend))
}

func whileRunning(err error) error {
	if err != nil {
		return failure{err}
	}
	return nil
}

// refuseMixing keeps the file the whole truth, so that --check and a reload see all that counts.
func refuseMixing(cmd *cobra.Command, args []string) (err error) {
	places := map[string]string{
		"interfaces": "an [[interface]] for each", "passive": "passive = true in an [[interface]]", "key-file": "key-file in each [[interface]]",
	}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains(besideConfig, flag.Name) {
			place := cmp.Or(places[flag.Name], "the key "+flag.Name)
			err = errors.Join(err, fmt.Errorf("--%s does not go with --config; in the file, write %s", flag.Name, place))
		}
	})
	if err == nil && len(args) > 0 {
		err = fmt.Errorf("%s does not go with --config; the id is the key id in the file", display.Quote(args[0]))
	}
	return err
}

func checkConfig(cmd *cobra.Command, file string) error {
	c, err := config.Read(file)
	if err != nil {
		return err
	}
	for _, warning := range c.Warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), display.Escape(warning))
	}
	var names []string
	for _, i := range c.Interfaces {
		names = append(names, i.Name)
	}
	fmt.Fprintln(cmd.OutOrStdout(), display.Escape(fmt.Sprintf("%s is good: %s routes by %s on %s", file, c.ID, c.Protocol.Name, strings.Join(names, ", "))))
	return nil
}

func (o *daemonOptions) runFlags(cmd *cobra.Command, args []string) error {
	if o.check {
		return errors.New("--check needs --config")
	}
	err := cmp.Or(o.readArguments(args), o.readProtocol(cmd.Flags()))
	if err != nil {
		return err
	}
	sh, ctx, stop := openShell()
	defer sh.Close(ctx)
	defer stop()
	keys, err := readKeys(o.keyFile, sh)
	if err != nil {
		return err
	}
	for i := range o.given.Interfaces {
		o.given.Interfaces[i].Keys = keys
	}
	o.Config, o.Version = &o.given, version()
	return whileRunning(o.Run(ctx, sh, attend))
}

func (o *daemonOptions) addInterfaces(words string, passive bool) error {
	for word := range strings.FieldsSeq(words) { // A script may quote the whole list.
		one, err := kernel.ParseInterface(word)
		if err != nil {
			return err
		}
		place := len(o.given.Interfaces)
		if passive { // The first match counts, and --passive wins over --interfaces.
			place = 0
		}
		o.given.Interfaces = slices.Insert(o.given.Interfaces, place, config.Interface{Interface: one, Policy: host.Policy{Passive: passive}})
	}
	return nil
}

// readArguments takes the id, and gives every other argument to the list that it follows.
func (o *daemonOptions) readArguments(args []string) error {
	if len(o.given.Interfaces) == 0 || len(args) == 0 {
		return errors.New("needs an id and interfaces, as in: router daemon r1 --interfaces eth0 eth1; or --config and a file")
	}
	id := 0
	if o.lists[0].firstArgument == 0 {
		id = len(args) - 1
		if strings.Contains(args[id], ",") || isInterface(args[id]) {
			return fmt.Errorf("%s looks like an interface; put the router's id before --interfaces", display.Quote(args[id]))
		}
	}
	o.given.ID = args[id]
	var faults []error
	for i, word := range args {
		if i != id {
			faults = append(faults, o.addInterfaces(word, o.followsPassive(i)))
		}
	}
	return errors.Join(faults...)
}

func (o *daemonOptions) followsPassive(argument int) (passive bool) {
	for _, list := range o.lists {
		if list.firstArgument <= argument {
			passive = list.passive
		}
	}
	return passive
}

func isInterface(name string) bool {
	_, err := net.InterfaceByName(name)
	return err == nil
}

// readProtocol also refuses the flags and the addresses that do not apply to it.
func (o *daemonOptions) readProtocol(flags *pflag.FlagSet) error {
	protocol, err := config.ParseProtocol(o.protocolName)
	if err != nil {
		return fmt.Errorf("--protocol: %w", err)
	}
	var faults []error
	flags.Visit(func(flag *pflag.Flag) {
		unfit := protocol.CheckKey(flag.Name)
		if unfit != nil {
			faults = append(faults, fmt.Errorf("--%w", unfit))
		}
	})
	for _, i := range o.given.Interfaces {
		faults = append(faults, protocol.CheckFamily(i.Addr))
	}
	o.given.Protocol = protocol
	return errors.Join(append(faults, o.given.Complete())...)
}
