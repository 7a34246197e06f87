package vector

import (
	"errors"
	"net/netip"
	"strings"
	"time"

	"udprip/rip"
)

// Check says why a router would drop a datagram as malformed, if it would. Package rip
// exports no parser, so a Gateway without neighbors is given the datagram.
func Check(datagram []byte) error {
	var warning string
	now, addr := time.Unix(0, 0), netip.AddrFrom4([4]byte{127, 0, 0, 1})
	config := rip.Config{Addr: addr, Period: time.Second, Seed: 1, Notify: func(e rip.Event) { warning = e.Text }}
	gateway, err := rip.New(now, config, func(netip.AddrPort, []byte) {})
	if err != nil {
		return err
	}
	gateway.Receive(now, netip.AddrPortFrom(addr, rip.DefaultPort), datagram)
	if gateway.Stats().Malformed == 0 {
		return nil
	}
	_, reason, _ := strings.Cut(warning, ": ") // Before it stands the sender, which is made up.
	return errors.New(reason)
}
