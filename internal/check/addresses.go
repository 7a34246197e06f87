package check

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"runtime"
	"syscall"
	"time"

	"udprip/internal/node"
	"udprip/rip"
)

// block is 256 loopback addresses that one trial has to itself. The port cannot vary,
// since many routers take none.
type block struct {
	second, third byte
	// claim keeps other trials off it, also those of other checks. It is on TCP, so
	// it is in no router's way.
	claim net.Listener
}

func (b block) at(host int) netip.Addr {
	return netip.AddrFrom4([4]byte{127, b.second, b.third, byte(host)})
}

func (b block) socket(host int) string {
	return netip.AddrPortFrom(b.at(host), rip.DefaultPort).String()
}

// claimBlock takes a free block, or waits for 127.0.1.x. Only Linux has all the others.
func claimBlock(ctx context.Context, usual bool) (b block, err error) {
	for ctx.Err() == nil {
		b = block{second: byte(10 + rand.IntN(90)), third: byte(10 + rand.IntN(90))}
		if usual || runtime.GOOS == "darwin" {
			b = block{second: 0, third: 1}
		}
		b.claim, err = net.Listen("tcp4", b.socket(1))
		if !errors.Is(err, syscall.EADDRINUSE) {
			return b, err
		}
		sleep(ctx, 20*time.Millisecond)
	}
	return b, ctx.Err()
}

var errPortTaken = fmt.Errorf("another program has UDP port %d on every address; stop it, and check again", rip.DefaultPort)

// portIsTaken reports whether someone has bound the port on every address.
func portIsTaken() bool {
	unused := block{second: byte(100 + rand.IntN(100)), third: byte(rand.IntN(256))}
	conn, err := net.ListenPacket("udp4", unused.socket(1+rand.IntN(250)))
	if err == nil {
		_ = conn.Close()
	}
	return errors.Is(err, syscall.EADDRINUSE)
}

// awaitFreePort gives such a router in another check the time to end a rule.
func awaitFreePort(ctx context.Context, period time.Duration) error {
	if !(node.SystemClock{}).Wait(ctx, 5*period, func() bool { return !portIsTaken() }) {
		return errPortTaken
	}
	return nil
}
