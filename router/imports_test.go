package main

import (
	"os/exec"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

func TestImportsPointOneWay(t *testing.T) {
	const above = "redis readline udprip/shell /console /lab /page /daemon /fabric /judge "
	for pkg, forbidden := range map[string]string{
		"rip":                above + "/linkstate /hopcount /babel",
		"internal/babel":     above + "udprip/rip /linkstate /hopcount /transport",
		"internal/linkstate": above + "udprip/rip /hopcount",
		"internal/judge":     "udprip/rip /linkstate /hopcount /babel /queue /fabric",
		"internal/fabric":    "udprip/rip /linkstate /hopcount /babel /judge /lab",
		"internal/lab":       "/page /daemon/",
	} {
		out, err := exec.Command("go", "list", "-deps", "udprip/"+pkg).Output()
		Must(t, err)
		for dep := range strings.Lines(string(out)) {
			for word := range strings.FieldsSeq(forbidden) {
				if strings.Contains(dep, word) && (word[0] != '/' || strings.HasPrefix(dep, "udprip")) {
					t.Errorf("%s links %s", pkg, dep)
				}
			}
		}
	}
}
