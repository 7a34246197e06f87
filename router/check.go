package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"udprip/internal/check"
	"udprip/internal/display"
	"udprip/internal/program"
)

type checkOptions struct {
	config                              check.Config
	list, json                          bool
	junit, gradescope, pointsFile, each string
	points                              check.Points
}

// errReported ends the program with exit 1, after a report that says why.
var errReported = failure{errors.New("")}

func checkCommand() *cobra.Command {
	o := checkOptions{config: check.Config{Period: time.Second}}
	cmd := &cobra.Command{
		Use:   "check [flags] -- <command>",
		Short: "Test a router that you wrote, and say what is wrong with it",
		Long: `Test a router that you wrote, and say what is wrong with it.

The command is given <ip> <period> <startup>, or else the course's flags. For any
other form, put {ip}, {period} and {startup} into it.

This is no sandbox: the program runs with all your rights.`,
		Example: `  router check -- python3 router.py
  router check --only split-horizon -- java -jar router.jar {ip} {period} {startup}
  router check --each submissions -- python3 router.py > grades.csv`,
		RunE: o.run,
	}
	flags := cmd.Flags()
	flags.SetInterspersed(false)
	flags.BoolVar(&o.list, "list", false, "list the rules")
	flags.StringSliceVar(&o.config.Only, "only", nil, "run only these `rules`, apart by commas")
	flags.StringSliceVar(&o.config.Skip, "skip", nil, "leave out these `rules`")
	flags.BoolVar(&o.config.Strict, "strict", false, "make a failure of every warning")
	flags.Var(interval(&o.config.Period), "period", "the period to give the router")
	flags.StringVar(&o.config.Keep, "keep", "", "write each rule's datagrams and output into this `folder`")
	flags.BoolVar(&o.json, "json", false, "print the report as JSON")
	flags.StringVar(&o.junit, "junit", "", "also write the report to this `file`, as JUnit XML")
	flags.StringVar(&o.gradescope, "gradescope", "", "also write it to this `file`, as Gradescope's results.json")
	flags.StringVar(&o.pointsFile, "points", "", "`file` of lines such as \"split-horizon 5\"; other rules have 1")
	flags.StringVar(&o.each, "each", "", "run the command in every folder under this `folder`, and print CSV")
	return cmd
}

func (o *checkOptions) configure(args []string) (err error) {
	switch {
	case len(args) == 0:
		return errors.New("needs the command that starts your router, as in: router check -- python3 router.py")
	case o.each != "" && (o.json || o.junit != "" || o.gradescope != ""):
		return errors.New("--each prints one CSV; leave out --json, --junit and --gradescope")
	}
	o.config.Command.Words = args
	for _, ids := range [][]string{o.config.Only, o.config.Skip} {
		for i, word := range ids {
			if ids[i], err = check.RuleID(word); err != nil {
				return fmt.Errorf("%w\n--list shows them", err)
			}
		}
	}
	if o.pointsFile != "" {
		if o.points, err = check.ReadPoints(o.pointsFile); err != nil {
			return err
		}
	}
	// A file that cannot be written should show now, and an old report must not outlive a check that fails.
	for _, path := range []string{o.junit, o.gradescope} {
		if path != "" {
			err = errors.Join(err, os.WriteFile(path, nil, 0o666))
		}
	}
	if o.config.Keep != "" {
		err = errors.Join(err, os.MkdirAll(o.config.Keep, 0o777))
	}
	return err
}

func (o *checkOptions) run(_ *cobra.Command, args []string) error {
	if o.list {
		listRules()
		return nil
	}
	if err := o.configure(args); err != nil {
		return err
	}
	signal.Ignore(syscall.SIGPIPE) // A reader that leaves must not keep us from ending the routers.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	screen := newCheckScreen()
	o.config.Note, o.config.Progress, o.config.Result = screen.note, screen.progress, func(check.Result) {}
	if o.each != "" {
		return o.runClass(ctx, screen)
	}
	if !o.json {
		screen.note("checking " + o.config.Command.String() + "; this is no sandbox, so it runs with all your rights")
		o.config.Result = func(r check.Result) { screen.print(append([]string{r.Line()}, indent(r.Explain(o.again(r.ID)))...)...) }
	}
	report, err := check.Run(ctx, o.config)
	screen.print()
	if err != nil {
		return failure{err}
	}
	return o.finish(report)
}

func (o *checkOptions) finish(report check.Report) (err error) {
	if o.json {
		_, err = os.Stdout.Write(report.JSON())
	} else {
		if dialect := report.Dialect.String(); dialect != "" {
			fmt.Println("dialect: " + dialect)
		}
		fmt.Println(report.Summary())
	}
	if o.junit != "" {
		err = errors.Join(err, os.WriteFile(o.junit, report.JUnit(o.again), 0o666))
	}
	if o.gradescope != "" {
		err = errors.Join(err, os.WriteFile(o.gradescope, report.Gradescope(o.points, o.again), 0o666))
	}
	switch {
	case err != nil:
		return failure{err}
	case report.Count(check.Fail) > 0:
		return errReported
	}
	return nil
}

func (o *checkOptions) again(id string) string {
	words := []string{"router", "check", "--only", id}
	if o.config.Period != time.Second {
		words = append(words, "--period", fmt.Sprint(o.config.Period.Seconds()))
	}
	return program.Command{Words: slices.Concat(words, []string{"--"}, o.config.Command.Words)}.String()
}

func listRules() {
	var rows [][]string
	for _, rule := range check.Rules() {
		verdict := check.Fail
		if rule.Advisory {
			verdict = check.Warn
		}
		rows = append(rows, []string{rule.ID, string(verdict), rule.Says})
	}
	fmt.Println(display.Table(nil, rows))
}

func indent(lines []string) []string {
	for i, line := range lines {
		lines[i] = "      " + line
	}
	return lines
}
