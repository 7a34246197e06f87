package check

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/textfile"
	"udprip/internal/words"
)

// Points weighs the rules. One that it does not name has 1.
type Points map[string]float64

var mayBeThousands = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d\d0$`)

// RuleID returns a rule's id as it is written, or says what was meant.
func RuleID(word string) (string, error) {
	var ids []string
	for _, rule := range Rules() {
		ids = append(ids, rule.ID)
	}
	if id := strings.ToLower(strings.TrimSpace(word)); slices.Contains(ids, id) {
		return id, nil
	}
	return "", fmt.Errorf("there is no rule %s%s", display.Quote(word), display.Suggest(word, ids))
}

// ReadPoints reads lines of a rule and its points. It takes a JSON object, YAML and CSV
// for such lines too.
func ReadPoints(path string) (Points, error) {
	file, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	points := Points{}
	for number, line := range file.Lines {
		if err := points.read(line, len(points) == 0); err != nil {
			return nil, file.Errorf(number, "%w", err)
		}
	}
	if len(points) == 0 {
		return nil, file.Errorf(1, `it names no rule; write lines such as "split-horizon 5"`)
	}
	return points, nil
}

func (p Points) read(line string, mayBeHeader bool) error {
	separators := ":=;{},"
	if strings.ContainsAny(line, ";\t") { // A comma is then a decimal one.
		separators = ":=;{}"
		line = strings.TrimRight(line, ", ")
	}
	fields, err := words.Split(line, separators)
	if err != nil || (mayBeHeader && len(fields) > 0 && len(fields) <= 2 && slices.Contains([]string{"rule", "id", "sep"}, strings.ToLower(fields[0]))) {
		return err
	}
	for pair := range slices.Chunk(fields, 2) {
		id, err := RuleID(pair[0])
		if err != nil {
			return err
		}
		number := pair[len(pair)-1]
		if mayBeThousands.MatchString(number) {
			return fmt.Errorf("%s may mean thousands or a fraction; write it as in 1500 or 1.5", number)
		}
		value, ok := words.Decimal(strings.Replace(number, ",", ".", 1))
		if _, twice := p[id]; twice {
			return fmt.Errorf("%s is listed twice", id)
		} else if !ok {
			return fmt.Errorf("%s needs its points, a number from 0 up", id)
		}
		p[id] = value
	}
	return nil
}

// score gives all points for a pass or a warning, and none otherwise. A rule that the
// user left out has none to give.
func (p Points) score(r Result) (score, most float64) {
	most, named := p[r.ID]
	switch {
	case r.LeftOut:
		return 0, 0
	case !named:
		most = 1
	}
	if r.Verdict == Pass || r.Verdict == Warn {
		score = most
	}
	return score, most
}

func (p Points) total(r Report) (score, most float64) {
	for _, result := range r.Results {
		s, m := p.score(result)
		score, most = score+s, most+m
	}
	return score, most
}
