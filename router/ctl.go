package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"udprip/internal/daemon"
	"udprip/internal/daemon/control"
	"udprip/internal/display"
	"udprip/internal/words"
	"udprip/shell"
)

func ctlCommand() *cobra.Command {
	var client control.Client
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "ctl [command]",
		Short: "Ask a running daemon",
		Long:  "Run a command in the daemon of this host. Without one, give the daemon's prompt.\n\n" + ctlHelp(),
		Example: `  sudo router ctl routes
  sudo router ctl why 10.2.0.0/16
  sudo router ctl why fd00:2::7
  sudo router ctl watch --json`,
		ValidArgsFunction: completeCtl,
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case len(args) == 0 && asJSON:
				return errors.New("--json needs a command, as in: router ctl routes --json")
			case len(args) == 0:
				return ctlPrompt(client)
			case asJSON:
				args = append(args, "--json")
			}
			return ctlOnce(client, args, cmd.OutOrStdout())
		},
	}
	cmd.Flags().Var(pathFlag(&client.Path, "path"), "control", "the daemon's socket ("+control.UsualPath+")")
	cmd.Flags().BoolVar(&asJSON, "json", false, "answer in JSON")
	return cmd
}

func ctlHelp() string {
	var rows [][]string
	for _, c := range daemon.RemoteCommands(nil) {
		rows = append(rows, []string{"  " + c.Name + " " + strings.TrimSuffix(c.Usage, "[--json]"), c.Help})
	}
	return display.Table(nil, rows)
}

func completeCtl(_ *cobra.Command, args []string, _ string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	if len(args) == 0 {
		for _, c := range daemon.RemoteCommands(nil) {
			names = append(names, cobra.CompletionWithDesc(c.Name, c.Help))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

// ctlOnce writes straight to out, so that a pipe which closes ends a watch.
func ctlOnce(client control.Client, args []string, out io.Writer) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	var unwritten error
	show := func(line string) {
		_, err := io.WriteString(out, line+"\n")
		if err != nil {
			unwritten = err
			stop()
		}
	}
	for i, word := range args {
		args[i] = words.Quote(word)
	}
	table := daemon.RemoteCommands(func(ctx context.Context, line string) error { return client.Ask(ctx, line, show) })
	action, err := table.WithHelp(show).Parse(strings.Join(args, " "))
	if action == nil {
		return err
	}
	err = action(ctx)
	if _, refused := errors.AsType[control.Refusal](err); refused {
		return err
	}
	if ctx.Err() != nil {
		err = unwritten
	}
	return whileRunning(err)
}

func ctlPrompt(client control.Client) error {
	sh, ctx, stop := openShell()
	defer sh.Close(ctx)
	defer stop()
	err := client.Ask(ctx, "", sh.Print) // Better to learn now that no daemon answers.
	if err != nil {
		return failure{err}
	}
	table := daemon.RemoteCommands(func(ctx context.Context, line string) error {
		return client.Ask(ctx, line, func(line string) {
			sh.Print(line)
			sh.Pace(ctx)
		})
	})
	sh.Commands = func() shell.Table { return table }
	sh.Prompt = func() string { return display.Name("ctl") + "> " }
	if sh.Interactive() {
		sh.Print(`Type "help" for the commands. "quit" leaves the daemon running.`)
	}
	err = sh.Run(ctx, shell.Script{})
	if !errors.Is(err, io.EOF) {
		return whileRunning(err)
	}
	if sh.Failures() > 0 {
		return failure{errors.New(display.Count(sh.Failures(), "command") + " failed")}
	}
	return nil
}
