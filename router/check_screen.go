package main

import (
	"fmt"
	"os"
	"strings"
	"sync"

	"github.com/chzyer/readline"

	"udprip/internal/display"
)

// checkScreen keeps a line of progress below the report, at a terminal.
type checkScreen struct {
	mu            sync.Mutex
	live          bool
	title, status string
}

func newCheckScreen() *checkScreen {
	return &checkScreen{live: readline.IsTerminal(int(os.Stderr.Fd())), status: "starting the router…"}
}

func (s *checkScreen) redraw(write func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.live {
		fmt.Fprint(os.Stderr, "\r\x1b[2K")
	}
	write()
	if s.live && s.status != "" {
		fmt.Fprint(os.Stderr, s.title+s.status)
	}
}

func (s *checkScreen) note(line string) {
	s.redraw(func() { fmt.Fprintln(os.Stderr, display.Escape(s.title+line)) })
}

func (s *checkScreen) progress(ended, all int) {
	s.redraw(func() { s.status = fmt.Sprintf("%d of %d rules done…", ended, all) })
}

// print without lines takes the progress away.
func (s *checkScreen) print(lines ...string) {
	s.redraw(func() {
		if len(lines) == 0 {
			s.status = ""
		} else {
			fmt.Println(strings.Join(lines, "\n"))
		}
	})
}
