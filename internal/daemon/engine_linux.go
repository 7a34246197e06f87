package daemon

import (
	"time"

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
}

// stack is an engine with what carries its packets.
type stack struct {
	engine  engine
	carrier node.Transport
	// follow tells the socket which subnets are routed.
	follow func(host.Subnets)
}

var drivers = map[config.Engine]driver{
	config.HopCount: {checkHopCount, openHopCount},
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
