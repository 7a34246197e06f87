//go:build unix && !linux

package program

import "syscall"

func ownGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }

// Working cannot tell on this system.
func (*Process) Working() (working, known bool) { return false, false }
