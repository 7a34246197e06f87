package page

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	. "udprip/internal/testkit"
)

func TestAFileIsReplacedWholeAndKeepsItsLinkAndMode(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no rename that replaces a file at once")
	}
	dir := t.TempDir()
	path, link := filepath.Join(dir, "net.txt"), filepath.Join(dir, "link.txt")
	Must(t, os.WriteFile(path, []byte("old"), 0o600))
	Must(t, os.Symlink(path, link))
	Must(t, os.Link(path, filepath.Join(dir, "before")))
	Must(t, replaceFile(link, []byte("new")))
	for name, want := range map[string]string{"net.txt": "new", "link.txt": "new", "before": "old"} {
		got, err := os.ReadFile(filepath.Join(dir, name))
		Must(t, err)
		Equal(t, string(got), want)
	}
	info, err := os.Stat(path)
	Must(t, err)
	Equal(t, info.Mode().Perm(), 0o600)
	Fails(t, replaceFile(filepath.Join(dir, "none", "net.txt"), nil), "cannot write", "no such file")
	Fails(t, replaceFile(dir, nil), "cannot write", "is a directory")
}
