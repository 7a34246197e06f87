package program

import (
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

func openTerminal() (ours, theirs *os.File, err error) { return os.Pipe() }

func ownGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func killGroup(leader *os.Process) {
	_ = exec.Command("taskkill", "/t", "/f", "/pid", strconv.Itoa(leader.Pid)).Run() // It may be gone.
	_ = leader.Kill()
}

// Working cannot tell on this system.
func (*Process) Working() (working, known bool) { return false, false }
