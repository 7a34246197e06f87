package main

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/words"
	"udprip/rip"
)

// place is what `<ip> <period> [startup] [port]` says.
type place struct {
	addr    netip.AddrPort
	period  time.Duration
	startup string
}

// namedPlace holds the first three arguments when they come as flags, which is
// how the course's test scripts spell them.
type namedPlace struct{ addr, period, startup string }

// scriptPeriod is the period, in seconds, for the scripts that give none.
const scriptPeriod = "2"

func (n *namedPlace) declare(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&n.addr, "addr", "", "the `ip`, as a flag")
	flags.StringVar(&n.period, "update-period", "", "the `period`, as a flag (default "+scriptPeriod+" with --addr)")
	flags.StringVar(&n.startup, "startup-commands", "", "the `startup` file, as a flag")
	for _, spelling := range []string{"startup-command", "startup"} {
		flags.StringVar(&n.startup, spelling, "", "")
		flags.Lookup(spelling).Hidden = true
	}
}

// insertInto puts each flag's value at its position among the arguments.
func (n *namedPlace) insertInto(args []string) ([]string, error) {
	if *n == (namedPlace{}) {
		return args, nil
	}
	if n.addr != "" {
		args = slices.Insert(args, 0, n.addr)
	}
	if len(args) == 0 {
		return nil, errors.New("needs the router's address, as in: --addr 127.0.1.1")
	}
	if n.period != "" {
		args = slices.Insert(args, 1, n.period)
	} else if len(args) == 1 {
		args = append(args, scriptPeriod)
	}
	if n.startup != "" {
		args = slices.Insert(args, 2, n.startup)
	}
	return args, nil
}

func parsePlace(args []string) (p place, err error) {
	const usage = "<ip> <period> [startup] [port]"
	switch {
	case len(args) == 0:
		return p, errors.New("needs " + usage + ", as in: router 127.0.1.1 2\n" +
			"to try a whole network, run: router lab; for the rest, see router --help")
	case len(args) > 4:
		return p, fmt.Errorf("%s is one argument too many: %s", display.Quote(args[4]), usage)
	}
	ip, err := console.ParseAddr(args[0])
	if err != nil {
		return p, err
	}
	if len(args) == 1 {
		return p, errors.New("needs the period, in seconds, after the address: " + usage)
	}
	if p.period, err = parseInterval(args[1]); err != nil {
		return p, fmt.Errorf("period: %w", err)
	}
	rest := args[2:]
	if len(rest) == 2 || (len(rest) == 1 && !isPort(rest[0])) {
		p.startup, rest = rest[0], rest[1:]
	}
	port := uint16(rip.DefaultPort)
	if len(rest) == 1 {
		port, err = words.Port(rest[0])
	}
	p.addr = netip.AddrPortFrom(ip, port)
	return p, err
}

func isPort(word string) bool {
	info, err := os.Stat(word)
	return word != "" && strings.Trim(word, "0123456789") == "" && (err != nil || info.IsDir())
}

// parseInterval reads the time between things that repeat.
func parseInterval(word string) (time.Duration, error) {
	d, err := console.ParseSeconds(word)
	if err == nil && d < time.Millisecond {
		err = fmt.Errorf("%s is less than 0.001 seconds", display.Quote(word))
	}
	return d, err
}
