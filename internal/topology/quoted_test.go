package topology

import (
	"os"
	"path/filepath"
	"testing"

	. "udprip/internal/testkit"
)

func TestAQuotedNameIsNeverSplit(t *testing.T) {
	for line, want := range map[string][]string{`"A-B" 007 2`: {"007", "A-B"}, `A "B:2"`: {"A", "B:2"}, `"A-B",2`: {"A", "B"}} {
		path := filepath.Join(t.TempDir(), "links.txt")
		Must(t, os.WriteFile(path, []byte(line+"\n"), 0o600))
		network, err := Load(path, Options{})
		Must(t, err)
		names := map[string]bool{}
		for _, router := range network.Routers {
			names[router.Name] = true
		}
		Equal(t, names, map[string]bool{want[0]: true, want[1]: true})
	}
}
