package transport

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"runtime"
	"syscall"
)

// ErrInUse is wrapped by the error for an address that is already bound.
var ErrInUse = errors.New("in use")

// Winsock has numbers of its own, which package syscall does not name.
const (
	winsockInUse        = syscall.Errno(10048)
	winsockNotAvailable = syscall.Errno(10049)
)

func explainBind(addr netip.AddrPort, err error) error {
	switch {
	case errors.Is(err, syscall.EADDRINUSE), errors.Is(err, winsockInUse):
		return fmt.Errorf("%s is %w, probably by another router or a lab: stop that one, or choose another address or port", addr, ErrInUse)
	case errors.Is(err, syscall.EADDRNOTAVAIL), errors.Is(err, winsockNotAvailable):
		return fmt.Errorf("%s is not an address of this host: %s", addr.Addr(), addressRemedy(runtime.GOOS, addr.Addr()))
	case errors.Is(err, os.ErrPermission):
		return fmt.Errorf("no permission to bind %s: choose a port from 1024 up", addr)
	}
	return err
}

func addressRemedy(system string, addr netip.Addr) string {
	switch {
	case system == "darwin":
		return fmt.Sprintf("add it with `sudo ifconfig lo0 alias %s up`", addr)
	case system == "linux" && addr.IsLoopback():
		return "bring loopback up with `sudo ip link set lo up`"
	case system == "linux":
		return fmt.Sprintf("use one such as 127.0.1.1, or add it with `sudo ip address add %s/32 dev lo`", addr)
	}
	return "use one that it has, such as 127.0.0.1"
}
