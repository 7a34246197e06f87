package lab

import (
	"slices"
	"strings"

	"udprip/internal/lesson"
	"udprip/internal/words"
)

// story needs the lock.
func (l *Lab) story() Story {
	s := Story{Narration: []string{}, Rounds: l.config.Rounds, Round: l.roundCount(), CanGoBack: l.canGoBack()}
	s.Lesson, s.Step, s.Steps = l.lessonProgress()
	from := len(l.narration) - 1
	if s.Step > 0 {
		from, s.Commands = min(from, l.narrationOfStep(s.Step)), commandsOf(l.lesson.Steps[s.Step-1])
	}
	s.Narration = append(s.Narration, l.narration[max(0, from):]...)
	return s
}

func commandsOf(step lesson.Step) (commands [][]string) {
	for _, line := range step {
		var list []string
		for word, rest, found, _ := words.Next(line.Command, ""); found; word, rest, found, _ = words.Next(rest, "") {
			list = append(list, word)
		}
		if list != nil {
			commands = append(commands, list)
		}
	}
	return commands
}

// narrationOfStep finds where a lesson's step begins in the narration, which the learner
// may have added to with `say`.
func (l *Lab) narrationOfStep(step int) (from int) {
	for _, line := range slices.Concat(l.lesson.Steps[:step-1]...) {
		if line.Narration != "" {
			from += 1 + slices.Index(l.narration[from:], strings.ReplaceAll(line.Narration, "\n", " "))
		}
	}
	return from
}
