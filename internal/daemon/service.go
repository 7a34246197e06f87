// Package daemon is the service that keeps a host's routes: it joins a protocol to
// the kernel, a socket, the log, the shell and those who watch over it.
package daemon

import (
	"context"
	"os"

	"udprip/internal/daemon/config"
	"udprip/internal/node"
	"udprip/shell"
)

// Service is a daemon that is ready to Run.
type Service struct {
	Config          *config.Config
	DryRun, Verbose bool
	// Version is for the metrics.
	Version string
	// Reloads has the config's file read again.
	Reloads <-chan os.Signal
}

// Attend runs the shell beside a node until it is time to stop. It then calls leave,
// and closes the node.
type Attend func(ctx context.Context, sh *shell.Shell, startup shell.Script, running *node.Node, leave func(context.Context)) error
