package check

import (
	"encoding/json"
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

var sample = Report{Results: []Result{
	{Rule: Rule{ID: "start"}, Verdict: Pass},
	{Rule: Rule{ID: "add", Hint: "Look."}, Verdict: Fail, Expected: "a link", Got: "<none>\x1b[2J", Output: []string{"Traceback\x00"}},
	{Rule: Rule{ID: "del"}, Verdict: Skip, Got: "since add failed"},
	{Rule: Rule{ID: "quit"}, Verdict: Skip, LeftOut: true},
	{Rule: Rule{ID: "idle"}, Verdict: Warn},
}}

func again(id string) string { return "check " + id }

func TestReportsAreWellFormedWhateverTheProgramPrinted(t *testing.T) {
	Contains(t, string(sample.JSON()), `{"passed":1,"failed":1,"rules":[{"id":"start","verdict":"pass","expected":"","got":""},{"id":"add","verdict":"fail","expected":"a link",`)
	Equal(t, strings.ContainsAny(strings.Join(sample.Results[1].Explain(""), ""), "\x1b\x00"), false)

	var suite struct {
		Failures int      `xml:"failures,attr"`
		Failed   []string `xml:"testcase>failure"`
		Skipped  []string `xml:"testcase>skipped"`
	}
	Must(t, xml.Unmarshal(sample.JUnit(again), &suite))
	Equal(t, []int{suite.Failures, len(suite.Failed), len(suite.Skipped)}, []int{1, 1, 2})
	Contains(t, suite.Failed[0], "<none>", "Traceback", "check add")

	type test struct {
		Score  float64
		Most   float64 `json:"max_score"`
		Status string
	}
	var results struct {
		Score float64
		Tests []test
	}
	Must(t, json.Unmarshal(sample.Gradescope(Points{"start": 2.5, "add": 4}, again), &results))
	Equal(t, results.Tests, []test{{2.5, 2.5, "passed"}, {0, 4, "failed"}, {0, 1, "failed"}, {0, 0, "passed"}, {1, 1, "passed"}})
	Equal(t, results.Score, 3.5)
}

func TestNoFolderNameBecomesAFormula(t *testing.T) {
	for name, want := range map[string]string{"=1+1": "'=1+1", "-a": "'-a", "a;+b": "a;'+b", "a\t=b": "a\t'=b", "\r=c": `\r=c`, "ana-maria": "ana-maria"} {
		Equal(t, sample.ClassRow(name, nil, nil)[0], want)
	}
	Equal(t, sample.ClassRow(" @x", nil, nil)[0], " '@x")
}

func TestPointsAsTeachersWriteThem(t *testing.T) {
	read := func(text string) (Points, error) {
		path := filepath.Join(t.TempDir(), "points")
		Must(t, os.WriteFile(path, []byte(text), 0o600))
		return ReadPoints(path)
	}
	for _, text := range []string{"add 2.5\n# none\ndel 0", "\ufeffrule,points\r\nadd,2.5\r\nDel,0\r\n", "add;2,5\ndel;0", `{"add": 2.5, "del": 0}`, "{\n\t\"add\": 2.5,\n\t\"del\": 0\n}", "add: 2.5\ndel = 0"} {
		points, err := read(text)
		Must(t, err)
		Equal(t, points, Points{"add": 2.5, "del": 0})
	}
	for text, want := range map[string]string{"add 1\nexpiri 2": `:2: there is no rule "expiri"; did you mean "expiry"?`, "add": "add needs its points", "add -1": "add needs", "add 1\nadd 2": "twice", "": "names no rule"} {
		_, err := read(text)
		Fails(t, err, want)
	}
}

func TestPointsThatMayBeThousandsAreRefused(t *testing.T) {
	for line, refused := range map[string]bool{"quit;1.000": true, `quit,"1,500"`: true, "quit 1.125": false, "quit 0.250": false, "sep=,": false} {
		Equal(t, Points{}.read(line, true) != nil, refused)
	}
}
