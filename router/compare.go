package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"udprip/internal/display"
	"udprip/internal/lab"
	"udprip/internal/page"
	"udprip/internal/textfile"
	"udprip/internal/words"
	"udprip/shell"
)

var compared = []lab.Protocol{lab.Vector{Plain: true}, lab.Vector{}, lab.LinkState{}, lab.Babel{}}

// compare runs one script under each protocol, and prints the figures of each
// settle side by side.
func compare(ctx context.Context, sh *shell.Shell, config lab.Config) error {
	var file textfile.File
	if !sh.Interactive() {
		var err error
		if file, err = textfile.Decode("stdin", os.Stdin); err != nil {
			return err
		}
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	if routers := config.Topology.Routers; strings.TrimSpace(file.Text) == "" {
		file.Text = "settle\nkill " + words.Quote(routers[len(routers)/2].Name) + "\n"
	}
	script, stages := stagesOf(file)
	header, rows, failed := []string{"after", ""}, headingsOf(stages), 0
	for _, protocol := range compared {
		config.Protocol = protocol
		log := func(line string) { sh.Log(protocol.String() + ": " + line) }
		c, err := measure(ctx, config, script, log)
		switch {
		case ctx.Err() != nil:
			return err
		// Babel has no messages to send, and narrower ranges than the others. That is no fault of the script.
		case protocol == (lab.Babel{}) && err != nil:
			log("left out: " + err.Error())
		case protocol == (lab.Babel{}) && failed == 0 && c.failures > c.unsettled:
			log("left out, for it cannot follow this script")
		case err != nil:
			return err
		default:
			if protocol == (lab.Babel{}) { // A script's limits on settle may suit only the others.
				c.failures -= c.unsettled
			}
			header, failed = append(header, protocol.String()), failed+c.failures
			for i, cell := range c.cells {
				rows[i] = append(rows[i], cell)
			}
		}
	}
	sh.Print(display.Table(header, rows))
	return failuresAsError(failed)
}

// headingsOf returns the left of the table: a row for each figure of each stage.
func headingsOf(stages []string) (rows [][]string) {
	for _, stage := range stages {
		for _, figure := range []string{"time", "messages", "bytes", "loops"} {
			rows, stage = append(rows, []string{display.Escape(stage), figure}), ""
		}
	}
	return rows
}

// column is how one protocol has fared. Of the commands that failed, unsettled were settles.
type column struct {
	cells               []string
	failures, unsettled int
}

func measure(ctx context.Context, config lab.Config, script string, log func(string)) (c column, err error) {
	config.Settled = func(r lab.Report) {
		took := r.Length()
		if !r.Settled {
			took = "not settled"
			c.unsettled++
		}
		c.cells = append(c.cells, took, fmt.Sprint(r.Messages), fmt.Sprint(r.Bytes), fmt.Sprint(r.Loops))
	}
	c.failures, err = runQuietly(ctx, config, script, log)
	return c, err
}

// stagesOf names each settle by the commands before it, and ends the script with one.
func stagesOf(file textfile.File) (script string, stages []string) {
	var since []string
	endStage := func() {
		const most = 3
		if len(stages) == 0 {
			since = append([]string{"the start"}, since...)
		}
		if len(since) > most {
			since = append(since[:most], "…")
		}
		stages, since = append(stages, strings.Join(since, ", ")), nil
	}
	for _, line := range file.Lines {
		fields, _ := words.Split(strings.ToLower(line), "")
		if len(fields) > 0 && (fields[0] == "quit" || fields[0] == "exit") {
			break
		}
		switch script += line + "\n"; {
		case len(fields) > 0 && fields[0] == "settle":
			endStage()
		case len(fields) > 0:
			since = append(since, strings.TrimSpace(line))
		}
	}
	if len(since) > 0 || len(stages) == 0 {
		script += "settle\n"
		endStage()
	}
	return script, stages
}

func runQuietly(ctx context.Context, config lab.Config, script string, log func(string)) (failures int, err error) {
	var logged strings.Builder
	sh := shell.New(strings.NewReader(script), io.Discard, &logged)
	l, err := lab.New(config, sh)
	if err != nil {
		return 0, err
	}
	defer l.Close()
	page.Attach(l)
	sh.Commands = l.Commands
	if err = sh.Run(ctx, shell.Script{}); errors.Is(err, io.EOF) {
		err = nil
	}
	sh.Close(context.WithoutCancel(ctx))
	for line := range strings.Lines(logged.String()) {
		log(strings.TrimSuffix(line, "\n"))
	}
	return sh.Failures(), err
}

func failuresAsError(count int) error {
	if count == 0 {
		return nil
	}
	return failure{fmt.Errorf("%s failed", display.Count(count, "command"))}
}
