package main

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"strings"
	"time"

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

func parsePlace(args []string) (p place, err error) {
	const usage = "<ip> <period> [startup] [port]"
	switch {
	case len(args) == 0:
		return p, errors.New("needs " + usage + ", as in: router 127.0.1.1 2; see router --help")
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
