package daemon

import (
	"context"
	"fmt"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"

	"udprip/internal/node"
)

// notify tells systemd how we are, if it started us.
func (l *logbook) notify(state string) {
	_, err := systemd.SdNotify(false, state)
	if err != nil {
		l.warn(fmt.Errorf("cannot notify systemd: %w", err))
	}
}

// feedWatchdog feeds systemd's watchdog until ctx ends, but only as long as isRouting
// returns, and returns true.
func feedWatchdog(ctx context.Context, log *logbook, isRouting func() bool) {
	const mealsPerTimeout = 3
	timeout, err := systemd.SdWatchdogEnabled(false)
	if err != nil {
		log.warn(fmt.Errorf("the watchdog is not fed: %w", err))
	}
	for timeout > 0 {
		if isRouting() {
			log.notify(systemd.SdNotifyWatchdog)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(timeout / mealsPerTimeout):
		}
	}
}

// isRouting takes the turn that packets and timers take, so it hangs if they do. That
// turn also runs the timers that are due.
func isRouting(running *node.Node) (tookTurn bool) {
	select {
	case <-running.Done():
	default:
		running.Do(func(time.Time) { tookTurn = true })
	}
	return tookTurn
}
