// Package config is a daemon's settings, and reads them from a TOML file.
package config

import (
	"errors"
	"net/netip"

	"udprip/internal/babel"
	"udprip/internal/daemon/kernel"
	"udprip/internal/hopcount"
	"udprip/internal/host"
	"udprip/internal/textfile"
	"udprip/internal/transport"
)

// Config is all that a daemon is told, by its flags or by a file. It does not change once it is in use.
type Config struct {
	// ID names the router in the log and the prompt.
	ID       string
	Protocol Protocol
	Timers   hopcount.Timers
	Kernel   kernel.Options
	Announce []netip.Prefix
	// Control is the path of the control socket, or empty for none.
	Control string
	// ControlIsDefault is whether nobody asked for that path, so that the daemon may run without it.
	ControlIsDefault bool
	// Metrics is not valid if they are off.
	Metrics    netip.AddrPort
	Interfaces []Interface

	// File is where it was read, or empty for flags.
	File string
	// Warnings are about what is allowed, but is probably not meant.
	Warnings []string
	lines    lines
}

// Interface is how the interfaces with a name or a pattern are used.
type Interface struct {
	kernel.Interface
	host.Policy
	Keys []transport.Key
	Auth hopcount.Auth
	Type babel.LinkType
}

// Signing returns the keys in the terms of RIPv2.
func (i Interface) Signing() hopcount.Signing {
	signing := hopcount.Signing{Auth: i.Auth}
	for _, key := range i.Keys {
		signing.Keys = append(signing.Keys, hopcount.Key(key))
	}
	return signing
}

// For returns the first Interface that covers the subnet.
func (c *Config) For(s host.Subnet) (Interface, bool) {
	for _, i := range c.Interfaces {
		if i.Covers(s) {
			return i, true
		}
	}
	return Interface{}, false
}

// Named returns the settings of an interface, whatever addresses it has.
func (c *Config) Named(name string) (Interface, bool) {
	for _, i := range c.Interfaces {
		if i.Covers(host.Subnet{Interface: name, Addr: i.Addr}) {
			return i, true
		}
	}
	return Interface{}, false
}

// Speaks reports whether routes are to be exchanged on an interface.
func (c *Config) Speaks(name string) bool {
	i, matches := c.Named(name)
	return matches && !i.Passive
}

// Wanted returns the interfaces in the kernel's terms.
func (c *Config) Wanted() (wanted []kernel.Interface) {
	for _, i := range c.Interfaces {
		wanted = append(wanted, i.Interface)
	}
	return wanted
}

// Complete fills in what follows from the protocol, and checks the timers.
func (c *Config) Complete() (err error) {
	c.Kernel.IPv6 = c.Protocol.routesIPv6
	c.Timers, err = c.Protocol.timers(c.Timers)
	return err
}

// Reread reads the file again, and refuses a change that only a restart can make.
func (c *Config) Reread() (*Config, error) {
	next, err := Read(c.File)
	if err != nil {
		return nil, err
	}
	var faults []error
	fixed := func(key string, same bool) {
		if !same {
			faults = append(faults, textfile.File{Name: c.File}.Errorf(next.lines[key], "%s has changed, which needs a restart", key))
		}
	}
	fixed("protocol", next.Protocol.Name == c.Protocol.Name)
	fixed("control", next.Control == c.Control)
	fixed("metrics", next.Metrics == c.Metrics)
	return next, errors.Join(faults...)
}
