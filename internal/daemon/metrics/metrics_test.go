package metrics

import (
	"testing"

	. "udprip/internal/testkit"
)

func TestAnyLabelIsWrittenSoThatAScrapeSurvives(t *testing.T) {
	full := &Family{Name: "a_total", Help: "As.", Kind: Counter}
	full.Add(12345678, Label{"x", "q\"\\\n\xff"}, Label{"y", "%s"}).Add(0.25)
	Equal(t, Text([]*Family{{Name: "empty"}, full}),
		"# HELP a_total As.\n# TYPE a_total counter\n"+`a_total{x="q\"\\\n`+"\uFFFD"+`",y="%s"} 12345678`+"\na_total 0.25\n")
}
