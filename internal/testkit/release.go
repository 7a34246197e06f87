package testkit

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
)

// release is the commit whose behavior is promised. .ci/api names it too.
const release = "72dfbabad5605831473d96a29183417a31aa9694"

// Released returns the path of the released program. It is built from the
// repository's history at the first call, and kept in the user's cache.
func Released(t testing.TB) string {
	t.Helper()
	Need(t, exec.Command("git", "cat-file", "-e", release).Run() == nil, "git, and a clone that has commit "+release[:7])
	program, err := cachedRelease()
	Must(t, err)
	return program
}

var cachedRelease = sync.OnceValues(func() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	// A benchmark compares the two programs, so both come from the same compiler.
	dir := filepath.Join(cache, "udprip", strings.Join([]string{release[:7], runtime.Version(), runtime.GOOS, runtime.GOARCH}, "-"))
	program := filepath.Join(dir, "router")
	if _, err := os.Stat(program); err == nil {
		return program, nil
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	source, err := os.MkdirTemp(dir, "source")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(source)
	if err := unpackRelease(source); err != nil {
		return "", fmt.Errorf("reading the release from git: %w", err)
	}
	build := exec.Command("go", "build", "-buildvcs=false", "-o", "built", "./router")
	build.Dir, build.Env = source, append(os.Environ(), "CGO_ENABLED=0", "GOFLAGS=", "GOWORK=off")
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building the release: %w\n%s", err, out)
	}
	// The rename keeps another test process from running a half-written file.
	return program, os.Rename(filepath.Join(source, "built"), program)
})

func unpackRelease(dir string) error {
	top, err := exec.Command("git", "rev-parse", "--show-toplevel").Output()
	if err != nil {
		return err
	}
	archive, err := exec.Command("git", "-C", strings.TrimSpace(string(top)), "archive", "--format=zip", release).Output()
	if err != nil {
		return err
	}
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return err
	}
	return os.CopyFS(dir, files)
}
