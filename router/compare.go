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

var compared = []lab.Protocol{lab.Vector{Plain: true}, lab.Vector{}, lab.LinkState{}}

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
	header, failed := []string{"after", ""}, 0
	rows := make([][]string, 4*len(stages))
	for i, stage := range stages {
		for j, figure := range []string{"time", "messages", "bytes", "loops"} {
			rows[4*i+j], stage = []string{display.Escape(stage), figure}, ""
		}
	}
	for _, protocol := range compared {
		header, config.Protocol = append(header, protocol.String()), protocol
		next := rows
		config.Settled = func(r lab.Report) {
			took := r.Length()
			if !r.Settled {
				took = "not settled"
			}
			for _, cell := range []string{took, fmt.Sprint(r.Messages), fmt.Sprint(r.Bytes), fmt.Sprint(r.Loops)} {
				next[0], next = append(next[0], cell), next[1:]
			}
		}
		failures, err := runQuietly(ctx, config, script, func(line string) { sh.Log(protocol.String() + ": " + line) })
		if failed += failures; err != nil || ctx.Err() != nil {
			return err
		}
	}
	sh.Print(display.Table(header, rows))
	return failuresAsError(failed)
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
