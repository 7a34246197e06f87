package lab

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"path/filepath"
	"strings"

	"udprip/internal/capture"
	"udprip/internal/display"
	"udprip/internal/fabric"
	"udprip/shell"
)

// recording is a running capture. It needs the lab's lock.
type recording struct {
	*capture.File
	path string
	// skipped is how many datagrams the run had sent when the capture began.
	skipped int
	// named is how many of the routers the file is known to name.
	named int
}

// captureRow must not be among the page's commands, for it writes a file.
func (l *Lab) captureRow() shell.Command {
	return shell.Command{Name: "capture", Usage: "<file|off>", Help: "record all datagrams for Wireshark, as .pcapng", Example: "capture run.pcapng", Parse: func(a *shell.Args) shell.Action {
		path := shell.Arg(a, "a file", parseCapturePath, func() []string { return []string{"off"} })
		return func(ctx context.Context) error {
			if path == "" {
				return l.captureOff()
			}
			return l.startCapture(ctx, path)
		}
	}}
}

// parseCapturePath returns no path for "off". It insists on the extension, so that a
// slip of the hand cannot overwrite a topology.
func parseCapturePath(word string) (string, error) {
	switch {
	case strings.EqualFold(word, "off"):
		return "", nil
	case !strings.EqualFold(filepath.Ext(word), ".pcapng"):
		return "", fmt.Errorf("%s does not end in .pcapng", display.Quote(word))
	}
	return word, nil
}

func (l *Lab) startCapture(ctx context.Context, path string) error {
	err := l.openCapture(path)
	if err != nil || l.sim == nil || l.sim.Now().After(l.started) {
		return err
	}
	// Routers send their first datagrams before any command. No time has passed since,
	// so a replay brings them into the file at little cost.
	l.locked(func() { l.recording.skipped = 0 })
	return l.rerun(ctx, func() {})
}

func (l *Lab) openCapture(path string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.recording != nil {
		return fmt.Errorf("the capture to %s is still running; end it with `capture off`", l.recording.path)
	}
	file, err := capture.Create(path)
	if err != nil {
		return fmt.Errorf("cannot capture: %w", err)
	}
	l.recording = &recording{File: file, path: path, skipped: l.journal.sent}
	return nil
}

func (l *Lab) captureOff() error {
	ended, err := l.endCapture()
	switch {
	case ended == nil:
		return errors.New("no capture is running")
	case err == nil:
		l.out.Print(fmt.Sprintf("%s holds %s", display.Escape(ended.path), display.Count(ended.Count(), "datagram")))
	}
	return err
}

// endCapture returns nil if none was running.
func (l *Lab) endCapture() (ended *recording, err error) {
	l.locked(func() { ended, l.recording = l.recording, nil })
	if ended == nil {
		return nil, nil
	}
	if err := ended.Close(); err != nil {
		return ended, fmt.Errorf("the capture has stopped early: %w", err)
	}
	return ended, nil
}

// flushCapture ends a capture that could not be written, and says why.
func (l *Lab) flushCapture() (err error) {
	l.locked(func() {
		if l.recording != nil {
			err = l.recording.Flush()
		}
	})
	if err != nil {
		_, err = l.endCapture()
	}
	return err
}

// logCapture reports an error at a moment when there is no command to fail.
func (l *Lab) logCapture(err error) {
	if err != nil {
		l.out.Log(display.Escape(err.Error()))
	}
}

// rewindCapture follows a replay, and takes back what the shorter run has not sent.
func (l *Lab) rewindCapture() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if r := l.recording; r != nil {
		r.skipped, r.named = min(r.skipped, l.journal.sent), 0
		r.Keep(l.journal.sent - r.skipped)
	}
}

// captureDatagram passes over what a replay sends again. It needs the lock.
func (l *Lab) captureDatagram(d *fabric.Datagram) {
	r := l.recording
	if l.journal.sent <= r.skipped+r.Count() {
		return
	}
	for ; r.named < len(l.names.list); r.named++ {
		r.Name(l.links.Addr(r.named).Addr(), display.Escape(l.names.list[r.named]))
	}
	elapsed := l.network.Now().Sub(l.started) // Unlike the time of day, this never goes backward.
	captured := capture.Datagram{At: l.started.Add(elapsed), From: l.links.Addr(d.From), Data: d.Data}
	if d.To == fabric.Nobody {
		captured.To, captured.Comment = netip.AddrPortFrom(netip.IPv4Unspecified(), l.links.Port), "lost: its address is not in the lab"
	} else {
		captured.To, captured.Comment = l.links.Addr(d.To), l.foreseenLoss(d)
	}
	r.Add(captured)
	if l.sim == nil { // On sockets, datagrams also leave between commands.
		_ = r.Flush() // The next command reports the error.
	}
}

// foreseenLoss says why a datagram that leaves will not arrive. It needs the lock.
func (l *Lab) foreseenLoss(d *fabric.Datagram) string {
	switch state := l.members[d.To].state; {
	case d.Lost && l.links.Fault(d.From, d.To).Cut:
		return "lost: the link is cut"
	case d.Lost:
		return "lost: the link is lossy"
	case state == Killed || state == Removed:
		return "lost: the receiver is not running"
	}
	return ""
}
