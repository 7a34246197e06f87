// Package lesson reads lessons: lab scripts whose comments are narration, and whose
// paragraphs are steps.
package lesson

import (
	"cmp"
	"path/filepath"
	"regexp"
	"strings"

	"udprip/internal/textfile"
	"udprip/internal/words"
)

// Lesson is a file that has been cut into steps. Its commands are still unchecked.
type Lesson struct {
	textfile.File
	Title string
	// Args are the words after "router lab", which stands on line ArgsLine.
	Args     []string
	ArgsLine int
	// Network is the rest of that paragraph, on the same lines as in the file, or empty.
	Network string
	Steps   []Step
}

// Step is what one Enter plays.
type Step []Line

// Line is a command, or else a paragraph of narration with the line breaks of the file.
type Line struct {
	Number             int
	Command, Narration string
}

var labLine = regexp.MustCompile(`(?i)^(?:\$\s*)?router\s+lab(?:\s+|$)`)

// Parse cuts a file into its head and its steps.
func Parse(file textfile.File) (*Lesson, error) {
	l := &Lesson{File: file}
	rows, err := l.readHead(rowsOf(file))
	if err != nil {
		return nil, err
	}
	l.readSteps(l.readNetwork(rows))
	if len(l.Steps) == 0 {
		return nil, l.Errorf(l.ArgsLine, "the lesson has no steps: they begin after an empty line below the lab's")
	}
	return l, nil
}

// row is a line of the file, without its comment sign and the space around it.
type row struct {
	number  int
	text    string
	comment bool
}

func (r row) empty() bool { return r.text == "" && !r.comment }

func rowsOf(file textfile.File) (rows []row) {
	for number, line := range file.Lines {
		line = strings.TrimSpace(strings.ReplaceAll(line, "\u00a0", " "))
		text := strings.TrimLeft(line, "#")
		rows = append(rows, row{number, strings.TrimSpace(text), text != line})
	}
	return rows
}

// readHead reads the title and the lab's line, and returns the rows below them.
func (l *Lesson) readHead(rows []row) ([]row, error) {
	const form = `a lesson begins with its title and its lab, as in "# A ring heals" and "# router lab ring:5 --sim"`
	for i, r := range rows {
		start := labLine.FindString(r.text)
		switch {
		case start != "":
			args, err := words.Split(r.text[len(start):], "")
			if err != nil {
				return nil, l.Errorf(r.number, "%w", err)
			}
			l.Args, l.ArgsLine = args, r.number
			l.Title = cmp.Or(l.Title, strings.TrimSuffix(filepath.Base(l.Name), filepath.Ext(l.Name)))
			return rows[i+1:], nil
		case r.text == "":
		case l.Title == "":
			l.Title = r.text
		default:
			return nil, l.Errorf(r.number, form)
		}
	}
	return nil, l.Errorf(0, form)
}

func (l *Lesson) readNetwork(rows []row) []row {
	var network strings.Builder
	for len(rows) > 0 && !rows[0].empty() {
		network.WriteString(rows[0].text + "\n")
		rows = rows[1:]
	}
	if strings.TrimSpace(network.String()) != "" {
		l.Network = strings.Repeat("\n", l.ArgsLine) + network.String()
	}
	return rows
}

func (l *Lesson) readSteps(rows []row) {
	var step Step
	narrating := false
	for _, r := range append(rows, row{}) {
		switch {
		case r.empty() && step != nil:
			l.Steps, step = append(l.Steps, step), nil
		case r.text == "":
		case !r.comment:
			step = append(step, Line{Number: r.number, Command: r.text})
		case narrating:
			step[len(step)-1].Narration += "\n" + r.text
		default:
			step = append(step, Line{Number: r.number, Narration: r.text})
		}
		narrating = r.comment && r.text != ""
	}
}
