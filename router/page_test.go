//go:build unix

package main

import (
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	. "udprip/internal/testkit"
)

func TestThePageBreaksAndShowsANetwork(t *testing.T) {
	for _, protocol := range []string{"dv", "lsr"} {
		t.Run(protocol, func(t *testing.T) {
			square := writeFile(t, "net.txt", "A \"<b>R&D\" 1\n\"<b>R&D\" \"New York\" 1\n\"New York\" D 2\nD A 2")
			lab, url := serving(t, "", square, "--protocol", protocol, "--period", 0.25, "--port", FreePort(t))
			b := browse(t, url)
			b.shows(`[data-router="1"] .name`, "<b>R&D")
			b.click(`[data-router="0"] .disc`)
			b.shows("#sheet", "New York2<b>R&D")
			b.click(`[data-tab="Neighbors"]`)
			b.shows("#sheet", "D2up")
			b.click(`[data-tab="Routes"]`)
			b.pick("#destination", "N")
			b.shows(`[data-router="0"] .note`, "2")

			b.click(`[data-link="1-2"] .wire`)
			b.click("#sever")
			b.shows("#command", `lab> cut <b>R&D "New York"`)
			lab.logs(`page> cut <b>R&D "New York"`)
			b.shows("#sheet", "New York4D")
			b.shows("#changes", "A: route to New York: cost 4 via D")
			b.shows("#verdict", "Settled in")
			b.pick("#target", "N")
			b.click("#trace button")
			b.shows("#path", "A → D → New York")
			b.until(`document.querySelector("#traced").getAttribute("d").split("Q").length === 3`)

			b.click("#sever")
			b.shows("#sheet", "New York2<b>R&D")
			b.pick("#weight", "x\r")
			b.shows("#command", "is not a whole number")
			b.eval(`document.querySelector("#weight").value = ""`)
			b.pick("#weight", "3\r")
			b.shows("#sheet", "New York4<b>R&D, D")
			b.click("#power")
			b.shows(`[data-router="0"] .mark`, "×")
			b.click("#power")
			b.shows("#sheet", "New York4")
			b.until(`!document.querySelector("b")`)
		})
	}
}

func TestThePagePlaysACountToInfinity(t *testing.T) {
	_, url := serving(t, "weight r1 r3 1\nsettle\nkill r4\nsleep 3.9", "line:4", "--sim", "--plain")
	b := browse(t, url)
	b.pick("#destination", "r4")
	b.shows(`[data-router="0"] .mark`, "≠")
	b.shows("#clock", "3.927")
	for _, clock := range []string{"4.000", "4.001", "4.002", "4.003"} {
		b.click("#step")
		b.shows("#clock", clock)
	}
	b.until(`document.querySelector("#datagrams .update") && document.querySelector("#looping .heads").getAttribute("d")`)
	b.shows(`[data-router="0"] .mark`, "↻")
	b.shows("#changes", "LOOP toward r4")
	b.pick("#speed", "r")
	b.click("#play")
	b.shows("#verdict", "Settled in")
	b.shows("#changes", "route to r4: cost 49")
	b.shows("#play", "Pause")
	b.click("#play")
	b.shows("#play", "Play")
}

func TestThePageMovesAndFindsTheLabAgain(t *testing.T) {
	port := freeTCPPort(t)
	lab, url := serving(t, "settle", "line:5", "--sim", "--web", port)
	b := browse(t, url)
	const first = `[data-router="0"] .disc`
	x, y := b.middle(first)
	b.do(chromedp.DragAndDropXY(x, y, x+40, y+20))
	movesTo := func(what string, holds func(dx float64) bool) {
		Eventually(t, what, func() bool { now, _ := b.middle(first); return holds(math.Round(now - x)) })
	}
	movesTo("a drag", func(dx float64) bool { return dx == 40 })
	b.pick("#graph", kb.ArrowLeft)
	movesTo("a pan", func(dx float64) bool { return dx == 100 })
	b.pick("#graph", "-")
	movesTo("a zoom", func(dx float64) bool { return dx > 100 })
	Must(t, lab.cmd.Process.Signal(syscall.SIGTERM))
	Equal(t, lab.exitCode(), 0)
	b.shows("#gone:not([hidden])", "The lab is gone")
	serving(t, "", "line:2", "--sim", "--web", port)
	b.until(`document.querySelector("#gone").hidden && document.querySelectorAll(".router").length === 2`)
}

func TestThePageOffersOnlyTheNetworksCommands(t *testing.T) {
	t.Parallel()
	lab, url := serving(t, "settle", "ring:5", "--sim")
	post := func(body string) string {
		reply, err := http.Post(url+"command", "application/json", strings.NewReader(body))
		Must(t, err)
		defer reply.Body.Close()
		text, _ := io.ReadAll(reply.Body)
		return fmt.Sprint(reply.StatusCode, " ", string(text))
	}
	Equal(t, post(`["cut","r1","r2"]`), `200 {"line":"cut r1 r2"}`+"\n")
	for _, body := range []string{`["quit"]`, `["draw","x.svg"]`, `["at","r1","quit"]`, `["use","r1"]`} {
		Contains(t, post(body), "unknown command")
	}
	Contains(t, post(`["kill","r1\nquit"]`), "there is no router")
	Contains(t, post(`{}`), "400 ")
	Contains(t, post(`["`+strings.Repeat("x", 5000)+`"]`), "413 ")
	files, _ := os.ReadDir(lab.cmd.Dir)
	Equal(t, len(files), 0)
	refused(t, 2, "is not a port such as 8080", "lab", "--web", "x")
	refused(t, 1, "give --web another address", "lab", "--sim", "--web", strings.Trim(url[5:], "/"))
}

func TestABrowserThatReadsNothingDoesNotStallTheLab(t *testing.T) {
	t.Parallel()
	lab := start(t, "lab", "random:100", "--sim", "--web", 0)
	lab.logs("/\n")
	conn, err := net.Dial("tcp", strings.Trim(strings.TrimPrefix(lab.log.String(), "The page is at http:"), "/\n"))
	Must(t, err)
	defer conn.Close()
	conn.(*net.TCPConn).SetReadBuffer(1)
	fmt.Fprint(conn, "GET /events?router=0&destination=1 HTTP/1.1\r\nHost: localhost\r\n\r\n")
	lab.say("play 10")
	for i := 3; i < 13; i++ {
		Contains(t, lab.say(fmt.Sprint("kill r", i)).ask("settle --json"), `"settled":true`)
	}
	Equal(t, lab.say("quit").exitCode(), 0)
}

// BenchmarkPage reports the time of a frame, at rest and while the view moves.
func BenchmarkPage(b *testing.B) {
	path := example(b, "../../shared/topologies/rocketfuel-1239.txt")
	if _, err := os.Stat(path); err != nil {
		path = "random:315"
	}
	_, url := serving(b, "settle", path, "--sim")
	page := browse(b, url)
	page.pick("#destination", "r7")
	page.shows("#changes-title", "toward")
	for b.Loop() {
		for name, keys := range map[string]string{"rest": `["x"]`, "pan": `["ArrowLeft", "ArrowRight"]`, "zoom": `["-", "+"]`} {
			var ms float64
			fmt.Sscan(page.eval(`(async (keys, begin) => {
				for (let i = 0; i < 120; i++) {
					document.querySelector("#graph").dispatchEvent(new KeyboardEvent("keydown", {key: keys[i % keys.length]}));
					await new Promise(requestAnimationFrame);
				}
				return String((performance.now() - begin) / 120);
			})(`+keys+`, performance.now())`), &ms)
			time.Sleep(time.Second) // Until the last move has been drawn.
			b.ReportMetric(ms, "ms/"+name)
		}
	}
}

func TestThePictureInTheREADMEIsWhatDrawMakes(t *testing.T) {
	t.Parallel()
	lab := script(t, "settle\ncut r7 r8\nsettle\ndraw network.svg r8\ndraw network.dot r8\ndraw network.png", "grid:5x3", "--sim")
	Contains(t, lab.log.String(), `"network.png" does not end in .svg or .dot`)
	read := func(path string) string {
		text, err := os.ReadFile(path)
		Must(t, err)
		return string(text)
	}
	Contains(t, read(lab.cmd.Dir+"/network.dot"), `6 -> 7 [label="1 (cut)" style=dashed dir=none`)
	got := read(lab.cmd.Dir + "/network.svg")
	if *rewrite {
		Must(t, os.WriteFile("../docs/network.svg", []byte(got), 0o600))
	}
	// The last digit of a coordinate may depend on the processor.
	coordinates := regexp.MustCompile(`\b(d|x|y)="[^"]*"`)
	Equal(t, coordinates.ReplaceAllString(got, ""), coordinates.ReplaceAllString(read("../docs/network.svg"), ""))
}
