package lab

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"udprip/internal/babel"
	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/node"
)

// babelKinds is in the order of weight: a packet has the kind of its weightiest statement.
var babelKinds = []struct {
	purpose babel.Purpose
	kind    string
}{
	{babel.Update, kindUpdate}, {babel.SeqnoRequest, kindRequest}, {babel.RouteRequest, kindRequest},
	{babel.Hello, kindHello}, {babel.IHU, kindHello}, {babel.AckRequest, kindProbe}, {babel.Ack, kindAck},
}

// clause is a statement in words. In a summary, those with the same title make one list of their entries.
type clause struct{ title, entry, detail string }

func (l *Lab) openBabel(data []byte) (Opened, error) {
	c, err := babel.Describe(data)
	if err != nil {
		return Opened{}, err
	}
	slices.SortStableFunc(c.Statements, func(a, b babel.Statement) int {
		return cmp.Or(cmp.Compare(a.Purpose, b.Purpose), a.Prefix.Compare(b.Prefix))
	})
	var clauses []clause
	for _, s := range c.Statements {
		clauses = append(clauses, l.wordBabel(s))
	}
	if c.Skipped > 0 {
		clauses = append(clauses, clause{title: fmt.Sprintf("%d unreadable", c.Skipped)})
	}
	opened := Opened{Kind: babelKind(c.Statements), Summary: cmp.Or(summarize(clauses), "nothing")}
	for _, c := range clauses {
		opened.Lines = append(opened.Lines, strings.Join(strings.Fields(c.title+" "+c.entry+" "+c.detail), " "))
	}
	return opened, nil
}

func babelKind(statements []babel.Statement) string {
	for _, row := range babelKinds {
		if slices.ContainsFunc(statements, func(s babel.Statement) bool { return s.Purpose == row.purpose }) {
			return row.kind
		}
	}
	return kindOther
}

func summarize(clauses []clause) string {
	var parts, entries []string
	for i, c := range clauses {
		entries = append(entries, c.entry)
		if i+1 == len(clauses) || clauses[i+1].title != c.title {
			parts, entries = append(parts, strings.TrimSpace(c.title+" "+firstOf(slices.Compact(entries)))), nil
		}
	}
	return strings.Join(parts, "; ")
}

func (l *Lab) wordBabel(s babel.Statement) clause {
	dest, number := l.nameOfPrefix(s.Prefix), fmt.Sprint("#", s.Seqno)
	switch s.Purpose {
	case babel.Hello:
		return clause{title: "hello", detail: fmt.Sprintf("%s, the next within %s", number, display.Duration(s.Interval))}
	case babel.IHU:
		if s.Metric == babel.Infinity {
			return clause{title: "I do not hear you"}
		}
		return clause{title: "I hear you"}
	case babel.Update:
		return l.wordBabelUpdate(s)
	case babel.RouteRequest:
		if !s.Prefix.IsValid() {
			return clause{title: "request for the whole table"}
		}
		return clause{title: "request:", entry: dest}
	case babel.SeqnoRequest:
		return clause{title: "asks for:", entry: dest + " " + number}
	case babel.AckRequest:
		return clause{title: "please ack", detail: number}
	}
	return clause{title: "ack", detail: number}
}

func (l *Lab) wordBabelUpdate(s babel.Statement) clause {
	switch dest := l.nameOfPrefix(s.Prefix); {
	case !s.Prefix.IsValid():
		return clause{title: "all routes are withdrawn"}
	case s.Metric == babel.Infinity:
		return clause{title: "update:", entry: dest + " " + console.Infinity}
	default:
		return clause{title: "update:", entry: fmt.Sprintf("%s %s #%d", dest, l.scale().Format(node.Cost(s.Metric)), s.Seqno)}
	}
}
