//go:build !portable

package transport

import (
	"context"
	"errors"
	"net"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A flood of data fills the socket's queue, and the kernel then drops updates as
// blindly as data. So at the first backlog a second socket joins the same address,
// and a filter steers the protocols' own messages there.

// backlogged reports whether the receive queue is half full, or has overflowed.
func backlogged(raw syscall.RawConn) (yes bool) {
	var info [unix.SK_MEMINFO_VARS]uint32
	size := uint32(unsafe.Sizeof(info))
	_ = raw.Control(func(fd uintptr) {
		_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, fd, unix.SOL_SOCKET, unix.SO_MEMINFO, uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
		yes = errno == 0 && (info[unix.SK_MEMINFO_DROPS] > 0 || info[unix.SK_MEMINFO_RMEM_ALLOC] > info[unix.SK_MEMINFO_RCVBUF]/2)
	})
	return yes
}

// WithDescriptor calls use while the socket cannot close.
func WithDescriptor(raw syscall.RawConn, use func(fd int) error) (err error) {
	return errors.Join(raw.Control(func(fd uintptr) { err = use(int(fd)) }), err)
}

func openControlSocket(first syscall.RawConn, addr net.Addr) (*net.UDPConn, error) {
	share := func(fd int) error { return unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEPORT, 1) }
	if err := WithDescriptor(first, share); err != nil {
		return nil, err
	}
	config := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error { return WithDescriptor(raw, share) }}
	conn, err := config.ListenPacket(context.Background(), "udp4", addr.String())
	if err != nil {
		return nil, err
	}
	second, program := conn.(*net.UDPConn), steering()
	_ = second.SetReadBuffer(socketBuffer)
	if err := WithDescriptor(first, func(fd int) error {
		return unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_REUSEPORT_CBPF, &unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]})
	}); err != nil {
		return nil, errors.Join(err, second.Close())
	}
	return second, nil
}
