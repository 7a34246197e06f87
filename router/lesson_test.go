//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"udprip/internal/lesson"
	. "udprip/internal/testkit"
)

const ringLesson = `# A ring heals
# router lab ring:5 --sim

# First.
settle

# Second.
cut r1 r2
settle
at r1 trace r2
`

func playLesson(t *testing.T, path, input string) *process {
	p := prepare(t, "lesson", path)
	p.cmd.Stdin = strings.NewReader(input)
	p.start().exitCode()
	return p
}

// A transcript shows each step's text right above the numbers that it speaks of. When one
// changes, read the text again.
func TestLessonScenarios(t *testing.T) {
	t.Parallel()
	for _, name := range lesson.Names() {
		checkFiles(t, func(t *testing.T, _ string) string {
			cmd := exec.Command(binary, "lesson", name)
			cmd.Dir = t.TempDir()
			out, err := cmd.CombinedOutput()
			Must(t, err)
			return string(out)
		}, "testdata/lessons/"+name+".txt")
	}
}

func readText(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	Must(t, err)
	return string(text)
}

func TestTheDocsListEveryLessonAndFlagAndTheirOwnLessonPlays(t *testing.T) {
	t.Parallel()
	const manual = "../docs/lessons.md"
	listing := start(t, "lesson")
	Equal(t, listing.exitCode(), 0)
	Contains(t, listing.out.String(), lesson.Names()...)
	for _, name := range slices.Concat(lesson.Names(), lessonFlags) {
		Contains(t, readText(t, manual), "`"+name+"`")
	}
	_, own, _ := strings.Cut(readText(t, manual), "```lesson\n")
	own, _, _ = strings.Cut(own, "```")
	p := playLesson(t, writeFile(t, "detour.txt", own), "")
	Contains(t, p.out.String(), "1 + 2 = 3              chosen", "home → school  (1 hop")
	Equal(t, p.exitCode(), 0)
}

func TestAPipedLessonPlaysToItsEndAndThenTakesCommands(t *testing.T) {
	t.Parallel()
	p := playLesson(t, writeFile(t, "ring.txt", ringLesson), "back\nat r1 trace r2\n")
	Equal(t, p.exitCode(), 0)
	Contains(t, p.out.String(), "── A ring heals, 2 of 2 ──\nSecond.\n\nlab> cut r1 r2\n", "r1 → r5 → r4 → r3 → r2", "\nr1 → r2  (1 hop")
}

func TestALessonInAnOldEncodingSaysHowItWasRead(t *testing.T) {
	t.Parallel()
	p := playLesson(t, writeFile(t, "old.txt", "# router lab line:2 --sim\r\n\r\n# Premi\xe8re\r\n"), "")
	Contains(t, p.out.String(), "Première\n")
	Contains(t, p.log.String(), "old.txt:3: this is not UTF-8")
}

func TestALessonIsALabScript(t *testing.T) {
	t.Parallel()
	Contains(t, script(t, ringLesson, "ring:5", "--sim").out.String(), `"routers":["r1","r5","r4","r3","r2"]`)
}

func TestALessonFindsItsTopologyBesideIt(t *testing.T) {
	t.Parallel()
	path := writeFile(t, "mine.txt", "# router lab net --rounds\n\nmatrix --json\nstart a\n")
	Must(t, os.WriteFile(filepath.Join(filepath.Dir(path), "net"), []byte("a b 7\n"), 0o600))
	p := playLesson(t, path, "")
	Contains(t, p.out.String(), `{"a":{"a":0,"b":7}`)
	Contains(t, p.log.String(), "mine.txt:4: a is running already")
	Equal(t, p.exitCode(), exitFailure)
}

func TestABadLessonNamesItsLineAndDoesNothing(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"# T\n# router lab fish --run 'all=touch made'\n\nsettle": `:2: a lesson may not set "--run"`,
		"# T\n# router lab fish --web=0\n\nsettle":                `:2: a lesson may not set "--web"`,
		"# T\n# router lab fish --horizon far\n\nsettle":          `:2: --horizon is none`,
		"# T\n# router lab gone.csv --sim\n\nsettle":              `:2: "`,
		"# T\n# router lab --sim\n\nsettle":                       ":2: the lab needs a network",
		"# T\n# router lab fish --sim\n# First.\n\nsettle":        ":2: the lab names its network",
		"# T\n# router lab --sim\n# a b 1\n# b c -1\n\nsettle":    ":4: ",
		"# router lab fish --sim\n\nexport made.html":             ":3: a lesson may not write files",
		"# router lab fish --sim\n\nsave made.txt":                ":3: a lesson may not write files",
		"# router lab fish --sim\n\ncapture made.pcapng":          ":3: a lesson may not write files",
		"# router lab fish --sim\n\nsettle\ndraw made.svg":        ":4: a lesson may not write files",
	} {
		p := playLesson(t, writeFile(t, "bad.txt", text), "")
		Contains(t, p.log.String(), "bad.txt"+want)
		Equal(t, p.out.String(), "")
		Equal(t, p.exitCode(), exitUsage)
		made, err := os.ReadDir(p.cmd.Dir)
		Must(t, err)
		Equal(t, len(made), 0)
	}
}

func TestEnterPlaysAStepAtATerminal(t *testing.T) {
	t.Parallel()
	p := prepare(t, "lesson", writeFile(t, "ring.txt", ringLesson)).onTerminal("NO_COLOR=1")
	p.enter("at r1 trace r2\r", "(1 hop")
	Equal(t, strings.Contains(p.out.String(), "Second."), false)
	p.enter("\r", "(4 hops")
	p.enter("back\r", "back at")
	p.enter("\r", "2 of 2")
	p.enter("\rlinks\r", "cut")
	Equal(t, strings.Contains(p.out.String(), "no more steps"), false)
	Equal(t, p.say("quit").exitCode(), 0)
}

func TestWithAPageALessonWaitsForNext(t *testing.T) {
	t.Parallel()
	p := start(t, "lesson", writeFile(t, "ring.txt", ringLesson), "--web", 0)
	p.logs("The page is at")
	p.say("say waiting", "next").prints("Second.")
	Contains(t, p.out.String(), "waiting\n\n── A ring heals, 2 of 2")
}
