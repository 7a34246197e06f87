//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	. "udprip/internal/testkit"
)

func TestAnExportPlaysWithoutTheLab(t *testing.T) {
	const name, said = "</script><b>&amp;", `Now <img src=x> <!-- "it" goes up.`
	network := writeFile(t, "net.txt", "x y 4\ny '"+name+"' 1\nx '"+name+"' 50")
	lab := script(t, "say First they settle.\nsettle\nsay "+said+"\nweight x y 60\nround 2\nexport run.html", network, "--rounds", "--horizon", "none")
	Equal(t, lab.exitCode(), 0)
	b := browse(t, "file://"+filepath.Join(lab.cmd.Dir, "run.html"))
	b.lists(".name", "x|y|"+name)
	b.lists("#narration", "Press Next to begin.")
	b.is(`[...document.querySelectorAll(".live")].some((e) => e.checkVisibility())`, "false")
	b.click("#next")
	b.lists("#narration", "First they settle.")
	b.shows("#verdict", "Every table is right")
	b.click("#next")
	b.lists("#narration", said)
	b.lists("#clock", "Round 2")

	b.click(`#tables [data-route="1-0"]`)
	b.lists("#tables-why .won", name+"1 + 7 = 8chosen")
	b.openDatagram("#datagrams .datagram:not(.gone) path")
	b.lists("#contents li", "x 0|y 51|"+name+" 50")
	b.click("#back")
	b.lists("#tables-why .won", name+"1 + 5 = 6chosen")
	b.click("#step")
	b.lists("#clock", "Round 2")

	b.pick("#moment", kb.Home)
	b.lists("#verdict", "Ready to start")
	b.click("#round")
	b.lists("#clock", "Round 1")
	b.pick("#speed", "fastest")
	b.click("#play")
	b.lists("#narration", said)
	b.is(`((slider) => slider.value === slider.max)(document.querySelector("#moment"))`, "true")
	b.lists("#play", "Play")
	b.is(`document.querySelectorAll("b, img").length + performance.getEntriesByType("resource").length`, "0")
}

func TestAnExportOfALessonHasItsSteps(t *testing.T) {
	file := writeFile(t, "mine.txt", "# Mine\n# router lab line:3 --sim --protocol lsr\n\n# One.\nsettle\n\n# Two.\nat r1 dijkstra\n# And more.\n")
	lesson := start(t, "lesson", file).say("next", "export run.html", "quit")
	lesson.prints("wrote")
	b := browse(t, "file://"+filepath.Join(lesson.cmd.Dir, "run.html"))
	b.click("#next")
	b.lists("#name, #narration, #chapter", "Mine|One.|1 of 2")
	b.click("#next")
	b.lists("#narration, #chapter", "Two.\nAnd more.|2 of 2")
	b.lists("#sheet tbody td:nth-child(2)", "r1|r2|r3")
}

func TestAnExportLeavesTheLabAsItWas(t *testing.T) {
	t.Parallel()
	const before, after = "settle\nnew Z\nweight Z r1 3\ncut r2 r3\nsleep 2\n", "settle --json\nroutes --json\nback 3\nlinks --json"
	flags := []any{"--sim", "--loss", "20%"}
	plain, exported := script(t, before+after, append([]any{"ring:5"}, flags...)...), script(t, before+"export a.html\n"+after, append([]any{"ring:5"}, flags...)...)
	head, rest, found := strings.Cut(exported.out.String(), `wrote "a.html"`)
	_, tail, _ := strings.Cut(rest, "\n")
	Equal(t, found, true)
	Equal(t, head+tail, plain.out.String())
}

func TestAnExportIsBoundedAndSaysWhatItLeavesOut(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ network, commands, want string }{
		{"line:3", "sleep 700", "thinned to the moments in which a route changed"},
		{"line:4", "weight r1 r3 1\nweight r3 r4 1500\nsettle\nkill r4\nsettle", "thinned to 1 in "},
		{"line:2", strings.Repeat("say again\n", 1100), "is cut: it jumps to its end after 1000 moments"},
		{"ring:20", "step", "routes are not explained"},
	} {
		lab := script(t, c.commands+"\nexport run.html", c.network, "--sim", "--plain")
		Contains(t, lab.out.String(), c.want)
		text, err := os.ReadFile(filepath.Join(lab.cmd.Dir, "run.html"))
		Must(t, err)
		Equal(t, strings.Contains(string(text), c.want) && len(text) < 6<<20, true)
	}
	Contains(t, script(t, "export run.html", "ring:101", "--sim").log.String(), "at most 100 routers, and this run has 101")
	Contains(t, script(t, "export run.svg\nexport no/run.html", "line:2", "--sim").log.String(), `"run.svg" does not end in .html`, `cannot write "no/run.html"`)
	Contains(t, script(t, "export run.html", "line:2", "--port", FreePort(t)).log.String(), "start the lab with --sim")
}
