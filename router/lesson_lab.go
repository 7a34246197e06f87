package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/lesson"
	"udprip/internal/textfile"
)

// lessonFlags are the lab's flags that only shape the network. A lesson may be a stranger's,
// so it cannot start a program, read a key or open a page.
var lessonFlags = []string{
	"--delay", "--format", "--horizon", "--loss", "--max-cost", "--period", "--plain",
	"--protocol", "--rounds", "--seed", "--sim", "--trace-field", "--weight",
}

// lessonLab reads a lesson, and configures the lab that it names.
func lessonLab(name string) (*labOptions, error) {
	l, err := lesson.Load(name)
	if err != nil {
		return nil, err
	}
	o := &labOptions{lesson: l}
	err = o.configureLesson()
	if fault, placed := errors.AsType[*textfile.Error](err); err != nil && (!placed || fault.File != l.Name) {
		err = l.Errorf(l.ArgsLine, "%w", err)
	}
	return o, err
}

func (o *labOptions) configureLesson() error {
	l, cmd := o.lesson, o.command()
	for _, arg := range l.Args {
		flag, _, _ := strings.Cut(arg, "=")
		if strings.HasPrefix(flag, "-") && !slices.Contains(lessonFlags, flag) {
			return fmt.Errorf("a lesson may not set %s, only %s", display.Quote(flag), strings.Join(lessonFlags, ", "))
		}
	}
	if err := cmd.ParseFlags(l.Args); err != nil {
		return err
	}
	args := cmd.Flags().Args()
	switch {
	case len(args) == 0 && l.Network == "":
		return errors.New(`the lab needs a network: name one, as in "router lab ring:5 --sim", or list its links right below, as in "# A B 2"`)
	case len(args) > 0 && l.Network != "":
		return errors.New("the lab names its network, so an empty line must follow, before the first step")
	case len(args) > 0:
		args[0] = besideLesson(l, args[0])
		return o.configure(cmd, args)
	}
	return withNetworkFile(l, func(path string) error {
		if err := o.configure(cmd, []string{path}); err != nil {
			return err
		}
		t := o.config.Topology
		t.Name, t.Notes = l.Name, t.Notes[1:] // The first note only tells how the links were written.
		for i := range t.Notes {
			t.Notes[i] = strings.ReplaceAll(t.Notes[i], path, l.Name)
		}
		return nil
	})
}

// besideLesson finds a topology file from the lesson's folder. A plain word that is not there
// stays as it is, for it may be an example or a generator.
func besideLesson(l *lesson.Lesson, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	path := filepath.Join(filepath.Dir(l.Name), name)
	if _, err := os.Stat(path); err != nil && !strings.ContainsAny(name, `./\`) {
		return name
	}
	return path
}

// withNetworkFile lends the lesson's own network to the topology readers, which take only files.
func withNetworkFile(l *lesson.Lesson, read func(path string) error) error {
	file, err := os.CreateTemp("", "network")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.WriteString(l.Network)
	if err = errors.Join(err, file.Close()); err != nil {
		return err
	}
	err = read(file.Name())
	if fault, placed := errors.AsType[*textfile.Error](err); placed {
		return l.Errorf(max(fault.Line, l.ArgsLine), "%w", fault.Err)
	}
	return err
}
