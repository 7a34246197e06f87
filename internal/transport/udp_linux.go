//go:build !portable

package transport

import (
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"udprip/internal/node"
)

// The batched calls are made here and not through x/net/ipv4, which allocates
// an address for every datagram that it reads.

const maxBatch = 64

// mmsghdr is the kernel's struct of that name.
type mmsghdr struct {
	unix.Msghdr
	size uint32
}

// vector is the argument of recvmmsg and sendmmsg.
type vector struct {
	headers [maxBatch]mmsghdr
	buffers [maxBatch]unix.Iovec
	addrs   [maxBatch]unix.RawSockaddrInet4
}

func (v *vector) setBuffer(i int, buffer []byte) {
	v.buffers[i].Base = unsafe.SliceData(buffer)
	v.buffers[i].SetLen(len(buffer))
	header := &v.headers[i]
	header.Iov, header.Iovlen = &v.buffers[i], 1
	header.Name, header.Namelen = (*byte)(unsafe.Pointer(&v.addrs[i])), unix.SizeofSockaddrInet4
}

func (v *vector) port(i int) []byte {
	return (*[2]byte)(unsafe.Pointer(&v.addrs[i].Port))[:]
}

func (v *vector) setAddr(i int, addr netip.AddrPort) {
	v.addrs[i].Family, v.addrs[i].Addr = unix.AF_INET, addr.Addr().As4()
	binary.BigEndian.PutUint16(v.port(i), addr.Port())
}

func (v *vector) addr(i int) netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4(v.addrs[i].Addr), binary.BigEndian.Uint16(v.port(i)))
}

// call runs recvmmsg or sendmmsg on the messages first..end-1. The socket does
// not block, so the scheduler need not be told.
func (v *vector) call(trap, fd uintptr, first, end int) (int, syscall.Errno) {
	for {
		n, _, errno := unix.RawSyscall6(trap, fd, uintptr(unsafe.Pointer(&v.headers[first])), uintptr(end-first), 0, 0, 0)
		if errno != unix.EINTR {
			return int(n), errno
		}
	}
}

func (u *UDP) serve(receive func([]node.Packet)) error {
	var control *net.UDPConn
	var reading sync.WaitGroup
	tried := false
	err := readBatches(u.conn, func(batch []node.Packet) {
		if len(batch) == maxBatch && !tried && backlogged(u.outbox.raw) {
			var err error
			tried = true
			if control, err = openControlSocket(u.outbox.raw, u.conn.LocalAddr()); err != nil {
				u.warn(fmt.Errorf("cannot shield updates from a flood: %w", err))
			} else {
				reading.Go(func() { _ = readBatches(control, receive) }) // It ends when closed.
			}
		}
		receive(batch)
	})
	if control != nil {
		_ = control.Close()
	}
	reading.Wait()
	return err
}

func readBatches(conn *net.UDPConn, receive func([]node.Packet)) error {
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	var (
		inbox   vector
		buffers [][]byte
		batch   [maxBatch]node.Packet
		count   int
		errno   syscall.Errno
	)
	read := func(fd uintptr) bool {
		count, errno = inbox.call(unix.SYS_RECVMMSG, fd, 0, len(buffers))
		return errno != unix.EAGAIN
	}
	for {
		// The batch grows only when it was filled, so a quiet socket stays small.
		for filled := count == len(buffers); filled && len(buffers) < min(max(1, 2*count), maxBatch); {
			buffer := make([]byte, MaxDatagram)
			inbox.setBuffer(len(buffers), buffer)
			buffers = append(buffers, buffer)
		}
		if err := raw.Read(read); err != nil {
			return err
		}
		if errno != 0 {
			return errno
		}
		for i := range count {
			batch[i] = node.Packet{Addr: inbox.addr(i), Data: buffers[i][:inbox.headers[i].size]}
		}
		receive(batch[:count])
	}
}

type outbox struct {
	vector
	raw   syscall.RawConn
	bytes []byte
	count int
	write func(fd uintptr) // Kept here so that Flush does not allocate it.
}

func (o *outbox) open(conn *net.UDPConn) (err error) {
	o.raw, err = conn.SyscallConn()
	return err
}

// Send implements node.Transport.
func (u *UDP) Send(p node.Packet) {
	o := &u.outbox
	if o.count == maxBatch || len(o.bytes) > MaxDatagram {
		u.Flush()
	}
	// If append moves the bytes, earlier messages still point to the old copy.
	o.bytes = append(o.bytes, p.Data...)
	o.setBuffer(o.count, o.bytes[len(o.bytes)-len(p.Data):])
	o.setAddr(o.count, p.Addr)
	o.count++
}

// Flush implements node.Transport.
func (u *UDP) Flush() {
	o := &u.outbox
	if o.count == 0 {
		return
	}
	if o.write == nil {
		o.write = u.write
	}
	_ = o.raw.Control(o.write) // It fails only on a closed socket.
	o.count, o.bytes = 0, o.bytes[:0]
}

// write drops what the kernel refuses. Waiting for room would let one
// unreachable neighbor stall the router.
func (u *UDP) write(fd uintptr) {
	o := &u.outbox
	for next := 0; next < o.count; {
		sent, errno := o.call(unix.SYS_SENDMMSG, fd, next, o.count)
		if errno != 0 {
			u.sendFailed(o.addr(next), errno)
			sent = 1
		}
		next += sent
	}
}
