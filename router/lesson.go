package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"strconv"

	"github.com/spf13/cobra"

	"udprip/internal/display"
	"udprip/internal/lab"
	"udprip/internal/lesson"
	"udprip/shell"
)

func lessonCommand() *cobra.Command {
	var web string
	cmd := &cobra.Command{
		Use:   "lesson [name|file]",
		Short: "Learn routing in guided runs of the lab",
		Long: `Learn routing in guided runs of the lab.

Alone, it lists the built-in lessons. Enter plays a lesson's next step, and
"back" undoes one. The lab's commands work between the steps and after them.

A lesson of your own is a lab script. Comments are its narration, and each
paragraph is a step:

  # A ring heals
  # router lab ring:5 --sim

  # Five routers learn their routes.
  settle

  # A link fails, and they go the other way round.
  cut r1 r2
  settle
  at r1 trace r2`,
		Example: `  router lesson
  router lesson count-to-infinity --web 8080
  router lesson my-lesson.txt`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listLessons(cmd)
			}
			o, err := lessonLab(args[0])
			if err != nil {
				return err
			}
			o.web = web
			return o.start()
		},
		ValidArgsFunction: cobra.FixedCompletions(lesson.Names(), cobra.ShellCompDirectiveDefault),
	}
	webFlag(cmd, &web)
	return cmd
}

func listLessons(cmd *cobra.Command) error {
	var rows [][]string
	for i, name := range lesson.Names() {
		l, err := lesson.BuiltIn(name)
		if err != nil {
			return failure{err}
		}
		rows = append(rows, []string{strconv.Itoa(i + 1), display.Name(name), l.Title})
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s\n\nPlay one by its name or number, as in `router lesson 1`. Add `--web 8080` for a live page.\n", display.Table(nil, rows))
	return nil
}

// openLesson plays the first step for someone who can ask for the next, and otherwise all steps.
func openLesson(ctx context.Context, sh *shell.Shell, l *lab.Lab, o *labOptions) error {
	if err := l.Teach(o.lesson); err != nil {
		return err
	}
	if line := o.lesson.FirstGuess; line != 0 {
		sh.Log(o.lesson.Errorf(line, "this is not UTF-8, so it was read as Windows-1252; if it looks wrong, save the file as UTF-8").Error())
	}
	sh.Commands = func() shell.Table { return append(l.LessonCommands(), l.Commands()...) }
	if sh.Interactive() {
		var stop context.CancelFunc
		ctx, stop = signal.NotifyContext(ctx, os.Interrupt)
		defer stop()
		sh.OnEnter = func() string {
			if l.StepsLeft() > 0 {
				return "next"
			}
			return ""
		}
		sh.Print(`Enter plays the next step, and "back" undoes one. "help" lists the rest.`)
	}
	err := l.NextStep(ctx)
	for !sh.Interactive() && o.web == "" && err == nil && l.StepsLeft() > 0 {
		sh.Pace(ctx)
		err = l.NextStep(ctx)
	}
	if err != nil && ctx.Err() == nil {
		return failure{err}
	}
	return nil
}
