package config

import (
	"cmp"
	"fmt"
	"strings"

	"udprip/internal/display"
	"udprip/internal/hopcount"
)

// Engine is the code that runs a family of protocols.
type Engine uint8

// The engines.
const (
	HopCount Engine = iota
)

// Protocol is one that the daemon runs, and what a config may say about it.
type Protocol struct {
	Name   string
	Engine Engine
	// HopCount is the wire format, for that Engine.
	HopCount hopcount.Protocol

	maxCost uint16
	// timers gives those that were left out their usual values, and checks them all.
	timers func(given hopcount.Timers) (hopcount.Timers, error)
}

// protocols begins with the default.
var protocols = []Protocol{countingHops(hopcount.Measured), countingHops(hopcount.RIPv2)}

func countingHops(format hopcount.Protocol) Protocol {
	return Protocol{
		Name: format.Name, Engine: HopCount, HopCount: format, maxCost: hopcount.Unreachable - 1,
		timers: func(given hopcount.Timers) (hopcount.Timers, error) {
			usual := format.Timers.Scaled(cmp.Or(given.Period, format.Timers.Period))
			timers := hopcount.Timers{
				Period:  usual.Period,
				Timeout: cmp.Or(given.Timeout, usual.Timeout),
				Garbage: cmp.Or(given.Garbage, usual.Garbage),
				Probe:   cmp.Or(given.Probe, usual.Probe),
			}
			return timers, timers.Check()
		},
	}
}

// ParseProtocol reads a protocol's name, in any case.
func ParseProtocol(word string) (Protocol, error) {
	for _, p := range protocols {
		if strings.EqualFold(p.Name, word) {
			return p, nil
		}
	}
	return Protocol{}, fmt.Errorf("%s is neither measured nor ripv2", display.Quote(word))
}
