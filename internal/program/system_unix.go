//go:build unix

package program

import (
	"errors"
	"os"
	"syscall"

	"github.com/creack/pty"
)

// openTerminal returns our end and the program's.
func openTerminal() (ours, theirs *os.File, err error) {
	blocking, theirs, err := pty.Open()
	if err != nil {
		return os.Pipe() // As in a container without /dev/pts.
	}
	defer blocking.Close()
	// Only a descriptor that does not block can be closed under its reader.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	fd, err := syscall.Dup(int(blocking.Fd()))
	if err != nil {
		return nil, nil, errors.Join(err, theirs.Close())
	}
	syscall.CloseOnExec(fd)
	_ = syscall.SetNonblock(fd, true) // The descriptor is good.
	return os.NewFile(uintptr(fd), "terminal"), theirs, nil
}

func killGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) } // It may be gone.
