//go:build !linux

package daemon

import (
	"context"
	"errors"

	"udprip/shell"
)

// Run fails, for only Linux has the kernel's side.
func (*Service) Run(context.Context, *shell.Shell, Attend) error {
	return errors.New("the daemon needs Linux; `router lab` runs whole networks on any system")
}
