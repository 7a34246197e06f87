// Package capture writes UDP datagrams to a pcapng file, which Wireshark opens.
//
// It does without gopacket's pcapgo, which cannot write names and makes the program
// a quarter larger.
package capture

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"net/netip"
	"os"
	"time"
)

const bufferSize = 64 << 10

// Datagram is one between two IPv4 addresses.
type Datagram struct {
	At       time.Time
	From, To netip.AddrPort
	Data     []byte
	Comment  string
}

// File holds only whole blocks, so it can be read at any time. After its first error it
// takes nothing more, and Flush and Close return that error.
type File struct {
	file    *os.File
	size    int64
	pending []byte
	count   int
	named   map[netip.Addr]bool
	err     error
}

// Create replaces a file with a capture that is empty.
func Create(path string) (*File, error) {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a plain file", path)
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	f := &File{file: file, pending: appendOpening(nil), named: map[netip.Addr]bool{}}
	if f.Flush() != nil {
		return nil, f.Close()
	}
	return f, nil
}

// Count returns how many datagrams the capture holds.
func (f *File) Count() int { return f.count }

// Name gives an address a name, unless it has one.
func (f *File) Name(addr netip.Addr, name string) {
	if f.err == nil && !f.named[addr] {
		f.named[addr], f.pending = true, appendName(f.pending, addr, name)
	}
}

// Add appends a datagram, which reaches the disk by the next Flush.
func (f *File) Add(d Datagram) {
	if len(d.Data) > mostData && f.Flush() == nil {
		f.err = fmt.Errorf("a datagram of %d bytes does not fit in an IP packet", len(d.Data))
	}
	if f.err != nil {
		return
	}
	f.pending = appendDatagram(f.pending, d)
	f.count++
	if len(f.pending) >= bufferSize {
		_ = f.Flush() // The caller's own Flush returns the error.
	}
}

// Flush writes all that was added.
func (f *File) Flush() error {
	if f.err != nil || len(f.pending) == 0 {
		return f.err
	}
	_, f.err = f.file.WriteAt(f.pending, f.size)
	if f.err != nil {
		_ = f.file.Truncate(f.size) // Half a block would make readers call the file damaged.
		return f.err
	}
	f.size, f.pending = f.size+int64(len(f.pending)), f.pending[:0]
	return nil
}

// Keep takes back all but the first count datagrams, and the names that came after those.
func (f *File) Keep(count int) {
	if count >= f.count || f.Flush() != nil {
		return
	}
	f.size, f.err = f.endOf(count)
	if f.err == nil {
		f.count, f.err = count, f.file.Truncate(f.size)
	}
	clear(f.named)
}

// endOf returns the size that the file had with count datagrams.
func (f *File) endOf(count int) (int64, error) {
	size := int64(len(appendOpening(nil)))
	blocks := bufio.NewReaderSize(io.NewSectionReader(f.file, size, f.size-size), bufferSize)
	for count > 0 {
		head, err := blocks.Peek(blockHeadSize)
		if err != nil {
			return 0, fmt.Errorf("read %s: %w", f.file.Name(), err)
		}
		if order.Uint32(head) == packetBlock {
			count--
		}
		length := int(order.Uint32(head[4:]))
		skipped, _ := blocks.Discard(length)
		if skipped < max(length, blockHeadSize) {
			return 0, fmt.Errorf("another program has changed %s", f.file.Name())
		}
		size += int64(length)
	}
	return size, nil
}

// Close flushes the file first.
func (f *File) Close() error { return cmp.Or(f.Flush(), f.file.Close()) }
