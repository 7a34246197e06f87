//go:build unix

package check

import "syscall"

// sharePort lets a neighbor stand beside a router that binds every address, if that
// router allows it too.
func sharePort(_, _ string, raw syscall.RawConn) error {
	return raw.Control(func(fd uintptr) { _ = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1) })
}
