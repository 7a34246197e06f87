package program

import (
	"bytes"
	"strings"
	"sync"
	"time"
)

const (
	tailSize = 64 << 10
	// A program that has printed more than floodSize is read slowly, so that it cannot
	// keep a core busy with printing.
	floodSize = 16 << 20
)

// Tail keeps the end of a program's output. It is safe for concurrent use.
type Tail struct {
	mu    sync.Mutex
	bytes []byte
	total int
	// seen has the texts that are watched for.
	seen map[string]bool
}

// Write implements io.Writer.
func (t *Tail) Write(b []byte) (int, error) {
	t.mu.Lock()
	if len(t.bytes) > 2*tailSize {
		kept := t.bytes[len(t.bytes)-tailSize:]
		t.bytes = append(t.bytes[:0], kept[bytes.IndexByte(kept[:tailSize/2], '\n')+1:]...) // From a whole line on.
	}
	t.bytes = append(t.bytes, b...)
	for text, seen := range t.seen {
		t.seen[text] = seen || bytes.Contains(t.bytes[max(0, len(t.bytes)-len(b)-len(text)):], []byte(text))
	}
	t.total += len(b)
	floods := t.total > floodSize
	t.mu.Unlock()
	if floods {
		time.Sleep(time.Millisecond)
	}
	return len(b), nil
}

// Watch returns a function that reports whether the text has been written since, even
// if a flood has pushed it out again.
func (t *Tail) Watch(text string) (seen func() bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.seen == nil {
		t.seen = map[string]bool{}
	}
	t.seen[text] = false
	return func() bool {
		t.mu.Lock()
		defer t.mu.Unlock()
		return t.seen[text]
	}
}

// String has the line ends that the program wrote, and not the terminal's. It may hold
// control characters.
func (t *Tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return strings.ToValidUTF8(strings.ReplaceAll(string(t.bytes), "\r\n", "\n"), "\ufffd")
}

// Lines returns the last lines that are not blank.
func (t *Tail) Lines(most int) (lines []string) {
	for line := range strings.Lines(t.String()) {
		if line = strings.TrimRight(line, " \t\r\n"); line != "" {
			lines = append(lines, line)
		}
	}
	return lines[max(0, len(lines)-most):]
}
