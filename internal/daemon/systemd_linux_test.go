package daemon

import (
	"context"
	"net"
	"net/netip"
	"testing"
	"time"

	"udprip/internal/hopcount"
	"udprip/internal/node"
	. "udprip/internal/testkit"
	"udprip/internal/transport"
)

func TestTheWatchdogIsFedOnlyWhileRoutingRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	systemd, err := net.ListenPacket("unixgram", "notify")
	Must(t, err)
	defer systemd.Close()
	t.Setenv("NOTIFY_SOCKET", "notify")
	t.Setenv("WATCHDOG_USEC", "3000")
	t.Setenv("WATCHDOG_PID", "")
	socket, err := transport.ListenUDP(netip.MustParseAddrPort("127.0.0.1:0"), func(error) {})
	Must(t, err)
	config := hopcount.Config{Protocol: hopcount.RIPv2, Timers: hopcount.RIPv2.Timers}
	running := node.Start(hopcount.New(time.Now(), config, node.Outlet{}), socket)

	ctx, cancel := context.WithCancel(t.Context())
	log, turns := &logbook{write: func(line string) { t.Error(line) }}, 0
	feedWatchdog(ctx, log, func() bool {
		turns++
		switch turns {
		case 3:
			Must(t, socket.Close()) // The node still takes turns, but hears nothing.
			<-running.Done()
		case 5:
			running.Kill()
		case 7:
			cancel()
		}
		return isRouting(running)
	})
	log.notify("END")
	var heard []string
	for buffer := make([]byte, 100); len(heard) == 0 || heard[len(heard)-1] != "END"; {
		size, _, err := systemd.ReadFrom(buffer)
		Must(t, err)
		heard = append(heard, string(buffer[:size]))
	}
	Equal(t, heard, []string{"WATCHDOG=1", "WATCHDOG=1", "END"})
}
