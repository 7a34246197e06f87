// Package daemon is the service that keeps a host's routes: it joins a protocol to
// the kernel, a socket, the log and the shell.
package daemon

import (
	"context"

	"udprip/internal/daemon/kernel"
	"udprip/internal/hopcount"
	"udprip/internal/node"
	"udprip/internal/transport"
	"udprip/shell"
)

// Service is a daemon's settings. Check it, and then Run it.
type Service struct {
	// ID names the router in the log and the prompt.
	ID              string
	Interfaces      []kernel.Interface
	Protocol        hopcount.Protocol
	Timers          hopcount.Timers
	Keys            []transport.Key
	DryRun, Verbose bool

	// warnings is what Check found, for Run to log.
	warnings []string
}

// Attend runs the shell beside a node until it is time to stop. It then calls leave,
// and closes the node.
type Attend func(ctx context.Context, sh *shell.Shell, startup shell.Script, running *node.Node, leave func(context.Context)) error
