package program

import (
	"cmp"
	"errors"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"
)

// Process is a running program. Its input is a pipe that stays open, since many routers
// stop at its end. Its output is a terminal, since Python holds back what goes to a pipe.
type Process struct {
	// Output is its standard output, and All that together with its standard error.
	Output, All Tail
	faults      Tail

	cmd     *exec.Cmd
	input   *os.File
	readers []*os.File
	reading sync.WaitGroup
	exited  chan struct{}
	stop    sync.Once
}

// Start runs the command in a process group of its own. If echo is not nil, it gets all
// output too, from two goroutines.
func Start(c Command, echo io.Writer) (*Process, error) {
	output, outputEnd, err := openTerminal()
	if err != nil {
		return nil, err
	}
	defer outputEnd.Close()
	faults, faultsEnd, noPipe := os.Pipe()
	inputEnd, input, noOtherPipe := os.Pipe()
	defer closeAll(faultsEnd, inputEnd)
	p := &Process{cmd: exec.Command(c.Words[0], c.Words[1:]...), input: input, readers: []*os.File{output, faults}, exited: make(chan struct{})}
	p.cmd.Dir, p.cmd.SysProcAttr = c.Dir, ownGroup()
	p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr = inputEnd, outputEnd, faultsEnd
	if err = errors.Join(noPipe, noOtherPipe); err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		p.closeFiles()
		return nil, err
	}
	echo = cmp.Or(echo, io.Discard)
	p.reading.Go(func() { _, _ = io.Copy(io.MultiWriter(&p.Output, &p.All, echo), output) }) // Both end in an error.
	p.reading.Go(func() { _, _ = io.Copy(io.MultiWriter(&p.faults, &p.All, echo), faults) })
	go func() {
		_ = p.cmd.Wait() // Status tells how it ended.
		close(p.exited)
	}()
	return p, nil
}

// Type gives the program a line. One that does not read loses it.
func (p *Process) Type(line string) {
	_ = p.input.SetWriteDeadline(time.Now().Add(time.Second))
	_, _ = p.input.WriteString(line + "\n")
}

// Exited is closed when the program has ended.
func (p *Process) Exited() <-chan struct{} { return p.exited }

// Status says how the program ended, as in "exit status 1", or is empty while it runs.
func (p *Process) Status() string {
	select {
	case <-p.exited:
		return p.cmd.ProcessState.String()
	default:
		return ""
	}
}

// LastWords returns the end of its output. If chatter has followed the end of its standard
// error, that comes first, since it is often the stack trace of a thread that has died.
func (p *Process) LastWords(most int) []string {
	all, faults := p.All.Lines(most), p.faults.Lines(most/2)
	if len(faults) == 0 || strings.Contains(strings.Join(all, "\n"), faults[len(faults)-1]) {
		return all
	}
	return slices.Concat(faults, []string{"…"}, p.All.Lines(most/2))
}

// Stop kills the whole process group, and waits for the last of its output.
func (p *Process) Stop() {
	p.stop.Do(func() {
		killGroup(p.cmd.Process)
		<-p.exited
		// A child that has left the group may hold the other ends open.
		giveUp := time.AfterFunc(time.Second, p.closeFiles)
		p.reading.Wait()
		giveUp.Stop()
		p.closeFiles()
	})
}

func (p *Process) closeFiles() { closeAll(append([]*os.File{p.input}, p.readers...)...) }

func closeAll(files ...*os.File) {
	for _, file := range files {
		_ = file.Close() // It may be closed already, or never have been opened.
	}
}
