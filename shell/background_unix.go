//go:build unix

package shell

import "golang.org/x/sys/unix"

// inBackground reports whether the process was started with & at a terminal.
func inBackground() bool {
	foreground, err := unix.IoctlGetInt(unix.Stdin, unix.TIOCGPGRP)
	own, _ := unix.Getpgid(0)
	return err == nil && foreground != own
}
