package program

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// ownGroup also has the kernel end the program if we are killed.
func ownGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setsid: true, Pdeathsig: syscall.SIGKILL}
}

// Working reports whether a thread of the program or its children runs or waits for a
// core at this moment. Unlike processor time, that does not shrink on a busy machine.
func (p *Process) Working() (working, known bool) { return isWorking(strconv.Itoa(p.cmd.Process.Pid)) }

func isWorking(pid string) (working, known bool) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%s/task/*", pid))
	for _, thread := range threads {
		stat, _ := os.ReadFile(thread + "/stat") // It may have ended.
		if afterName := stat[bytes.LastIndexByte(stat, ')')+1:]; bytes.HasPrefix(afterName, []byte(" R")) {
			return true, true
		}
		children, _ := os.ReadFile(thread + "/children")
		for child := range strings.FieldsSeq(string(children)) {
			if working, _ := isWorking(child); working {
				return true, true
			}
		}
	}
	return false, len(threads) > 0
}
