package daemon

import (
	"cmp"
	"crypto/rand"
	"os"
	"time"

	"udprip/internal/babel"
	"udprip/internal/daemon/config"
	"udprip/internal/daemon/kernel"
	"udprip/internal/hopcount"
	"udprip/internal/host"
	"udprip/internal/node"
	"udprip/internal/transport"
)

// driver is the Linux side of a family of protocols.
type driver struct {
	// check returns a line for the log for each thing that the host lacks for a config.
	check func(*config.Config) ([]string, error)
	// open gets an outlet that has all but Send.
	open func(*config.Config, node.Outlet, *logbook) (stack, error)
	// needsLinkLocal is whether the log should tell of an interface that lacks such an address.
	needsLinkLocal bool
}

// stack is an engine with what carries its packets.
type stack struct {
	engine  engine
	carrier node.Transport
	// follow tells the socket which subnets are routed.
	follow func(host.Subnets)
}

var drivers = map[config.Engine]driver{
	config.HopCount: {check: checkHopCount, open: openHopCount},
	config.Babel:    {check: checkBabel, open: openBabel, needsLinkLocal: true},
}

func checkHopCount(c *config.Config) ([]string, error) { return kernel.Check(c.Wanted()) }

func openHopCount(c *config.Config, outlet node.Outlet, log *logbook) (stack, error) {
	protocol := c.Protocol.HopCount
	socket, err := kernel.Listen(protocol, log.warn)
	if err != nil {
		return stack{}, err
	}
	e := &hopEngine{measures: protocol.Measures}
	var carrier node.Transport = socket
	if !protocol.Signs {
		e.signed = transport.SignByLink(socket, nil, log.warn)
		carrier = e.signed
	}
	outlet.Send = carrier.Send
	e.Router = hopcount.New(time.Now(), hopcount.Config{Protocol: protocol, Timers: c.Timers}, outlet)
	return stack{e, carrier, socket.SetSubnets}, nil
}

func checkBabel(c *config.Config) ([]string, error) {
	return kernel.CheckLinkLocal(c.Wanted(), c.Speaks)
}

func openBabel(c *config.Config, outlet node.Outlet, log *logbook) (stack, error) {
	socket, err := kernel.ListenLinkLocal(babel.Port, babel.Group, log.warn)
	if err != nil {
		return stack{}, err
	}
	place, err := thisPlace()
	if err != nil {
		place = rand.Text()
		log.printf("%v; so the router ID will differ after a restart", err)
	}
	outlet.Send = socket.Send
	router := babel.New(time.Now(), babel.Config{ID: babel.IDOf(place + c.ID), Hello: c.Timers.Period}, outlet)
	return stack{babelEngine{router}, socket, socket.SetSubnets}, nil
}

// thisPlace names our network namespace among those of all hosts, until this host boots again.
// Hosts that were copied from one image have the same name and machine ID, but not the same boot ID.
func thisPlace() (string, error) {
	boot, bootErr := os.ReadFile("/proc/sys/kernel/random/boot_id")
	namespace, namespaceErr := os.Readlink("/proc/self/ns/net")
	return string(boot) + namespace, cmp.Or(bootErr, namespaceErr)
}
