package lab

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"udprip/internal/lesson"
	"udprip/internal/words"
	"udprip/shell"
)

// proofreader follows a lesson's commands without running them.
type proofreader struct {
	lab *Lab
	// inUse is the router of the lesson's latest `use`, as it is typed.
	inUse string
	// building is set from the first `new` on. Names are then checked only when a command runs.
	building bool
}

// checkLesson reports the bad lines. In the copy that it returns, `at` stands in for `use`,
// so that the lesson and the learner do not change each other's router.
func (l *Lab) checkLesson(taught *lesson.Lesson) (*lesson.Lesson, error) {
	const mostErrors = 10
	checked, reader := *taught, proofreader{lab: l}
	checked.Steps = nil
	var faults []error
	for _, step := range taught.Steps {
		var kept lesson.Step
		for _, line := range step {
			var err error
			if line.Command != "" {
				line.Command, err = reader.read(line.Command)
			}
			if err != nil && len(faults) < mostErrors {
				faults = append(faults, taught.Errorf(line.Number, "%w", err))
			}
			if line.Command+line.Narration != "" {
				kept = append(kept, line)
			}
		}
		if kept != nil {
			checked.Steps = append(checked.Steps, kept)
		}
	}
	if len(faults) == 0 && len(checked.Steps) == 0 {
		return nil, taught.Errorf(0, "the lesson has nothing to show")
	}
	return &checked, errors.Join(faults...)
}

// read returns the command to run in place of the line, if any.
func (p *proofreader) read(line string) (string, error) {
	name, rest, _, _ := words.Next(line, "")
	name = strings.ToLower(name)
	table := p.lab.Commands()
	isNamed := func(c shell.Command) bool { return c.Name == name }
	row := slices.IndexFunc(table, isNamed)
	switch {
	case slices.Contains([]string{"back", "next", "quit", "exit", "help"}, name):
		return "", fmt.Errorf("%q is for the learner to type, and cannot be in a lesson", name)
	case row >= 0 && strings.Contains(strings.ToLower(table[row].Usage), "file"):
		return "", fmt.Errorf("a lesson may not write files; type %q at the prompt, or pipe it in", name)
	case p.inUse != "" && slices.ContainsFunc(p.lab.first().Commands, isNamed):
		line = "at " + p.inUse + " " + line
	}
	_, err := table.Parse(line)
	if p.building && row >= 0 {
		err = nil
	}
	if err != nil && row < 0 {
		err = fmt.Errorf("%w (narration begins with #)", err)
	}
	p.building = p.building || name == "new"
	if name != "use" {
		return line, err
	}
	p.inUse = ""
	if router, _, found, _ := words.Next(rest, ""); found {
		p.inUse = words.Quote(router)
	}
	return "", err
}
