//go:build unix

package main

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

var rewrite = flag.Bool("rewrite", false, "put the actual output into the scenarios and the docs")

var (
	prompted    = regexp.MustCompile(`^\S+> (.*)`)
	measurement = regexp.MustCompile(`[\d.]+ (µs|ms|s|messages|bytes)\b`)
	block       = regexp.MustCompile("(?s)```console\n(.*?)```")
)

// replay runs a transcript: a shell command after "$ ", then its output, in
// which the lines after a prompt and the comments are what was typed.
func replay(t *testing.T, transcript string) string {
	first, rest, _ := strings.Cut(transcript, "\n")
	command := strings.Replace(strings.TrimPrefix(first, "$ "), "go run ./router", "router", 1)
	var typed []string
	for line := range strings.SplitSeq(strings.TrimSuffix(rest, "\n"), "\n") {
		if match := prompted.FindStringSubmatch(line); match != nil {
			typed = append(typed, match[1])
		} else if line == "" || line[0] == '#' {
			typed = append(typed, line)
		}
	}
	if len(typed) > 0 && !strings.Contains(command, "--compare") {
		command += " --echo"
	}
	cmd := exec.Command("sh", "-c", command)
	cmd.Dir, cmd.Stdin = t.TempDir(), strings.NewReader(strings.Join(typed, "\n")+"\n")
	cmd.Env = append(os.Environ(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
	Must(t, os.Symlink(example(t, ""), filepath.Join(cmd.Dir, "startup-examples")))
	out, _ := cmd.CombinedOutput() // A failure shows in the output.
	got := first + "\n" + string(out)
	if !strings.Contains(command, "--sim") && measurement.ReplaceAllString(got, "") == measurement.ReplaceAllString(transcript, "") {
		return transcript
	}
	return got
}

func checkFiles(t *testing.T, run func(*testing.T, string) string, patterns ...string) {
	for _, pattern := range patterns {
		paths, _ := filepath.Glob(pattern)
		Equal(t, len(paths) > 0, true)
		for _, path := range paths {
			t.Run(filepath.Base(path), func(t *testing.T) {
				want, err := os.ReadFile(path)
				Must(t, err)
				if got := run(t, string(want)); *rewrite {
					Must(t, os.WriteFile(path, []byte(got), 0o600))
				} else {
					gotLines, wantLines := strings.Split(got+"(end)", "\n"), strings.Split(string(want)+"(end)", "\n")
					for i := range min(len(gotLines), len(wantLines)) {
						if gotLines[i] != wantLines[i] {
							t.Fatalf("%s:%d\n got: %s\nwant: %s", path, i+1, gotLines[i], wantLines[i])
						}
					}
				}
			})
		}
	}
}

func TestScenarios(t *testing.T) {
	t.Parallel()
	checkFiles(t, replay, "testdata/scenarios/*.txt")
}

func TestTheLinksInTheDocsLeadSomewhere(t *testing.T) {
	t.Parallel()
	pages, _ := filepath.Glob("../docs/*.md")
	for _, page := range append(pages, "../README.md") {
		text, err := os.ReadFile(page)
		Must(t, err)
		for _, link := range regexp.MustCompile(`\]\(([^#)]+)#?([^)]*)\)`).FindAllStringSubmatch(string(text), -1) {
			path := filepath.Join(filepath.Dir(page), link[1])
			_, err := os.Stat(path)
			if Must(t, err); link[2] != "" {
				target, _ := os.ReadFile(path)
				Contains(t, strings.ToLower(string(target)), "# "+strings.ReplaceAll(link[2], "-", " ")+"\n")
			}
		}
	}
}

// The examples use the default port, so this test runs alone.
func TestTheExamplesInTheDocsAreTrue(t *testing.T) {
	FreePort(t)
	checkFiles(t, func(t *testing.T, page string) string {
		return block.ReplaceAllStringFunc(page, func(fenced string) string {
			return "```console\n" + replay(t, block.FindStringSubmatch(fenced)[1]) + "```"
		})
	}, "../README.md", "../docs/*.md")
}
