package main

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/google/shlex"

	"udprip/internal/display"
	"udprip/internal/lab"
	"udprip/internal/program"
	"udprip/rip"
)

var assignment = regexp.MustCompile(`^[A-Za-z_]\w*=`)

// readRuns reads each --run, and refuses the flags that a program could not follow.
func (o *labOptions) readRuns() error {
	switch {
	case len(o.runs) == 0:
		return nil
	case o.sim:
		return errors.New("--run needs real sockets; leave out --sim")
	case o.protocol != "dv":
		return errors.New("--run is for UDPRIP routers; leave out --protocol")
	case o.config.Port != 0 && o.config.Port != rip.DefaultPort:
		return fmt.Errorf("--run passes no port, so the lab is on %d; leave out --port", rip.DefaultPort)
	case o.keyFile != "":
		return errors.New("--run must read the programs' datagrams; leave out --key-file")
	case len(o.config.Without) > 0:
		return errors.New("--run and --without do not mix; give each of your routers a --run")
	}
	for _, run := range o.runs {
		name, line, _ := strings.Cut(run, "=")
		words, err := shlex.Split(line)
		switch {
		case err != nil:
			return fmt.Errorf("--run %s: a quote is not closed, or a backslash ends it", display.Quote(run))
		case len(words) == 0:
			return fmt.Errorf("--run %s: give a router and a command, as in --run all='python3 router.py'", display.Quote(run))
		case assignment.MatchString(words[0]):
			words = append([]string{"env"}, words...)
		}
		o.config.Run = append(o.config.Run, lab.Run{Router: name, Command: program.Command{Words: words}})
	}
	return nil
}
