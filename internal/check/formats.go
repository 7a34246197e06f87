package check

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"strings"

	"udprip/internal/display"
)

// JSON is the report as one object, on one line.
func (r Report) JSON() []byte {
	type rule struct {
		ID       string  `json:"id"`
		Verdict  Verdict `json:"verdict"`
		Expected string  `json:"expected"`
		Got      string  `json:"got"`
	}
	report := struct {
		Passed  int     `json:"passed"`
		Failed  int     `json:"failed"`
		Rules   []rule  `json:"rules"`
		Dialect Dialect `json:"dialect"`
	}{Passed: r.Count(Pass), Failed: r.Count(Fail), Dialect: r.Dialect}
	for _, result := range r.Results {
		report.Rules = append(report.Rules, rule{result.ID, result.Verdict, result.Expected, strings.TrimSpace(result.Got)})
	}
	text, _ := json.Marshal(report) // It is plain data.
	return []byte(display.Escape(string(text)) + "\n")
}

// Again gives the command that runs a rule alone.
type Again func(id string) string

func (r Result) text(again Again) string {
	if r.Verdict == Skip {
		return r.Says + "\nskipped: " + display.Escape(r.Got)
	}
	return strings.Join(append([]string{r.Says}, r.Explain(again(r.ID))...), "\n")
}

// JUnit is the report as CI systems read it. A warning passes, with its text as output.
func (r Report) JUnit(again Again) []byte {
	type note struct {
		Message string `xml:"message,attr"`
		Text    string `xml:",chardata"`
	}
	type testCase struct {
		Name    string `xml:"name,attr"`
		Class   string `xml:"classname,attr"`
		Time    string `xml:"time,attr"`
		Failure *note  `xml:"failure"`
		Skipped *note  `xml:"skipped"`
		Output  string `xml:"system-out,omitempty"`
	}
	suite := struct {
		XMLName  xml.Name   `xml:"testsuite"`
		Name     string     `xml:"name,attr"`
		Tests    int        `xml:"tests,attr"`
		Failures int        `xml:"failures,attr"`
		Errors   int        `xml:"errors,attr"`
		Skipped  int        `xml:"skipped,attr"`
		Time     string     `xml:"time,attr"`
		Cases    []testCase `xml:"testcase"`
	}{Name: "udprip", Tests: len(r.Results), Failures: r.Count(Fail), Skipped: r.Count(Skip), Time: fmt.Sprintf("%.3f", r.Took.Seconds())}
	for _, result := range r.Results {
		c := testCase{Name: result.ID, Class: "udprip", Time: fmt.Sprintf("%.3f", result.Took.Seconds())}
		switch why := (&note{display.Escape(result.Got), result.text(again)}); result.Verdict {
		case Fail:
			c.Failure = why
		case Skip:
			c.Skipped = why
		case Warn:
			c.Output = why.Text
		}
		suite.Cases = append(suite.Cases, c)
	}
	text, _ := xml.MarshalIndent(suite, "", "  ") // It is plain data.
	return append([]byte(xml.Header), append(text, '\n')...)
}

// Gradescope is the report as an autograder's results.json.
func (r Report) Gradescope(points Points, again Again) []byte {
	type test struct {
		Score  float64 `json:"score"`
		Most   float64 `json:"max_score"`
		Status string  `json:"status"`
		Name   string  `json:"name"`
		Output string  `json:"output"`
		Format string  `json:"output_format"`
	}
	results := struct {
		Score  float64 `json:"score"`
		Time   int     `json:"execution_time"`
		Output string  `json:"output"`
		Tests  []test  `json:"tests"`
	}{Time: int(r.Took.Seconds()), Output: r.Summary()}
	results.Score, _ = points.total(r)
	for _, result := range r.Results {
		t := test{Status: "passed", Name: result.ID, Output: result.text(again), Format: "text"}
		t.Score, t.Most = points.score(result)
		if result.Verdict == Fail || (result.Verdict == Skip && !result.LeftOut) {
			t.Status = "failed"
		}
		results.Tests = append(results.Tests, t)
	}
	text, _ := json.MarshalIndent(results, "", "  ") // It is plain data.
	return append(text, '\n')
}

// ClassHeader and ClassRow are the cells of a class's table, which has a row for each folder.
func ClassHeader(rules []Rule) []string {
	cells := []string{"folder", "score", "max_score", "passed", "failed"}
	for _, rule := range rules {
		cells = append(cells, rule.ID)
	}
	return cells
}

// ClassRow is described with ClassHeader.
func (r Report) ClassRow(folder string, rules []Rule, points Points) []string {
	score, most := points.total(r)
	cells := []string{inert(folder), fmt.Sprint(score), fmt.Sprint(most), fmt.Sprint(r.Count(Pass)), fmt.Sprint(r.Count(Fail))}
	verdicts := map[string]Verdict{}
	for _, result := range r.Results {
		verdicts[result.ID] = result.Verdict
	}
	for _, rule := range rules {
		cells = append(cells, string(verdicts[rule.ID]))
	}
	return cells
}

// inert keeps a spreadsheet from taking a student's folder name for a formula, also one
// that splits cells at semicolons or tabs.
func inert(name string) string {
	var out strings.Builder
	startsCell := true
	for _, r := range display.Escape(name) {
		if startsCell && strings.ContainsRune("=+-@\t＝＋－＠", r) {
			out.WriteByte('\'')
		}
		out.WriteRune(r)
		startsCell = r == ';' || r == '\t' || (startsCell && (r == ' ' || r == '"'))
	}
	return out.String()
}
