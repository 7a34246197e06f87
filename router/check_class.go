package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"udprip/internal/check"
	"udprip/internal/display"
)

// runClass checks one folder after another, and prints each row as soon as it is known.
func (o *checkOptions) runClass(ctx context.Context, screen *checkScreen) error {
	folders, err := foldersUnder(o.each)
	if err != nil {
		return err
	}
	screen.note("this is no sandbox: every program runs with all your rights")
	rules := slices.DeleteFunc(check.Rules(), func(r check.Rule) bool { return len(o.config.Only) > 0 && !slices.Contains(o.config.Only, r.ID) })
	table := csv.NewWriter(os.Stdout)
	write := func(row []string) {
		screen.redraw(func() {
			_ = table.Write(row) // The table keeps its error.
			table.Flush()
		})
	}
	write(check.ClassHeader(rules))
	defer screen.print()
	var outcome error
	for _, name := range folders {
		config := o.config
		config.Command.Dir = filepath.Join(o.each, name)
		if config.Keep != "" {
			config.Keep = filepath.Join(config.Keep, name)
		}
		screen.redraw(func() { screen.title = display.Escape(name) + ": " })
		report, err := check.Run(ctx, config)
		if err != nil {
			return failure{err}
		}
		screen.note(report.Summary())
		write(report.ClassRow(name, rules, o.points))
		if report.Count(check.Fail) > 0 {
			outcome = errReported
		}
	}
	if err := table.Error(); err != nil {
		return failure{err}
	}
	return outcome
}

func foldersUnder(parent string) (names []string, err error) {
	entries, err := os.ReadDir(parent)
	if err != nil {
		return nil, fmt.Errorf("--each: %w", err)
	}
	for _, entry := range entries {
		info, err := os.Stat(filepath.Join(parent, entry.Name()))
		if err == nil && info.IsDir() && entry.Name()[0] != '.' && entry.Name() != "__MACOSX" {
			names = append(names, entry.Name())
		}
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("--each: %s has no folders", display.Quote(parent))
	}
	return names, nil
}
