package config

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"

	"udprip/internal/babel"
	"udprip/internal/display"
	"udprip/internal/hopcount"
)

// Engine is the code that runs a family of protocols.
type Engine uint8

// The engines.
const (
	HopCount Engine = iota
	Babel
)

// Protocol is one that the daemon runs, and what a config may say about it.
type Protocol struct {
	Name   string
	Engine Engine
	// HopCount is the wire format, for that Engine.
	HopCount hopcount.Protocol

	routesIPv6 bool
	maxCost    uint16
	// lacks has the keys that do not apply, each with the reason.
	lacks map[string]string
	// timers gives those that were left out their usual values, and checks them all.
	timers        func(given hopcount.Timers) (hopcount.Timers, error)
	parseNeighbor func(word string) (netip.Addr, error)
}

// protocols begins with the default.
var protocols = []Protocol{countingHops(hopcount.Measured), countingHops(hopcount.RIPv2), {
	Name: babel.Name, Engine: Babel, routesIPv6: true, maxCost: babel.MaxCost, parseNeighbor: parseLinkLocal,
	lacks: map[string]string{
		"timeout": "its timers all follow from the period, which is the time between Hellos",
		"garbage": "its timers all follow from the period, which is the time between Hellos",
		"probe":   "it measures a link by its Hellos, as the interface's type says",
	},
	timers: func(given hopcount.Timers) (hopcount.Timers, error) {
		hello := cmp.Or(given.Period, babel.DefaultHello)
		return hopcount.Timers{Period: hello}, babel.CheckHello(hello)
	},
}}

func countingHops(format hopcount.Protocol) Protocol {
	p := Protocol{Name: format.Name, Engine: HopCount, HopCount: format, maxCost: hopcount.Unreachable - 1}
	p.lacks = map[string]string{"type": "only babel has types of link"}
	p.parseNeighbor = p.parseHost
	p.timers = func(given hopcount.Timers) (hopcount.Timers, error) {
		usual := format.Timers.Scaled(cmp.Or(given.Period, format.Timers.Period))
		timers := hopcount.Timers{
			Period:  usual.Period,
			Timeout: cmp.Or(given.Timeout, usual.Timeout),
			Garbage: cmp.Or(given.Garbage, usual.Garbage),
			Probe:   cmp.Or(given.Probe, usual.Probe),
		}
		return timers, timers.Check()
	}
	return p
}

// ProtocolNames lists the protocols, the default first.
func ProtocolNames() (names []string) {
	for _, p := range protocols {
		names = append(names, p.Name)
	}
	return names
}

// ParseProtocol reads a protocol's name, in any case.
func ParseProtocol(word string) (Protocol, error) {
	for _, p := range protocols {
		if strings.EqualFold(p.Name, word) {
			return p, nil
		}
	}
	return Protocol{}, fmt.Errorf("%s is not one of %s", display.Quote(word), strings.Join(ProtocolNames(), ", "))
}

// CheckKey refuses a key, or the flag of that name, which does not apply to the protocol.
func (p Protocol) CheckKey(key string) error {
	if reason, lacks := p.lacks[key]; lacks {
		return fmt.Errorf("%s does not apply to %s; %s", key, p.Name, reason)
	}
	return nil
}

// CheckFamily refuses a prefix of a family that the protocol does not route.
func (p Protocol) CheckFamily(prefix netip.Prefix) error {
	if prefix.Addr().Is6() && !p.routesIPv6 {
		shown := prefix.String()
		if prefix.IsSingleIP() {
			shown = prefix.Addr().String()
		}
		return fmt.Errorf("%s is IPv6, which %s does not route; the protocol %s does", shown, p.Name, babel.Name)
	}
	return nil
}
