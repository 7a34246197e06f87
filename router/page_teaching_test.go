//go:build unix

package main

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	. "udprip/internal/testkit"
)

const sixRouters = "u v 2\nu x 1\nu w 5\nv x 2\nv w 3\nx w 3\nx y 1\nw y 1\nw z 5\ny z 2"

func TestThePageGoesThroughRounds(t *testing.T) {
	_, url := serving(t, "", writeFile(t, "net.txt", "x y 4\ny z 1\nx z 50"), "--rounds", "--horizon", "none")
	b := browse(t, url)
	b.shows("#narration", "Press Play")
	b.lists("#verdict", "Ready to start")
	b.lists(".mark", "")
	b.is(`document.querySelector("#back").disabled`, "true")

	b.click("#round")
	b.lists("#clock", "Round 1")
	b.lists("#tables .changed", "505via y|505via y")
	b.shows("#legend", "update")
	b.is(`document.querySelectorAll("#datagrams .update").length`, "6")
	b.openDatagram("#datagrams .datagram:not(.gone) path")
	b.lists("#opened-title", "Datagram from x to y")
	b.lists("#contents li", "x 0|y 4|z 50")

	b.click(`#tables [data-route="0-2"]`)
	b.lists("#tables-why tbody tr", "y4 + 1 = 5chosen|z50 + 0 = 50dearer")
	b.lists(".note", "5|1")
	b.click(`[data-router="0"] .disc`)
	b.click(`[data-tab="Distances"]`)
	b.lists("#sheet tbody tr", "x45|y01|z10")

	b.click("#back")
	b.lists("#clock", "Round 0")
	b.lists(".note", "50|1")
}

func TestThePageShowsLinkStateAndCountsDown(t *testing.T) {
	_, url := serving(t, "settle", writeFile(t, "net.txt", sixRouters), "--sim", "--protocol", "lsr")
	b := browse(t, url)
	b.shows("#verdict", "Settled")
	b.click(`[data-router="0"] .disc`)
	b.click(`[data-tab="Database"]`)
	b.lists("#sheet tbody th", "u|v|x|w|y|z")
	b.shows("#sheet tbody tr:last-child", "w 5, y 2")
	b.click(`[data-tab="Dijkstra"]`)
	b.lists("#sheet tbody td:nth-child(2)", "u|x|v|y|w|z")
	b.click(`[data-step="1"]`)
	b.lists(".filled .name", "u|x")
	b.lists(".note", "0|2|1|4|2|∞")

	b.click(`[data-link="4-5"] .wire`)
	b.click("#sever")
	b.lists(".countdown", "4.0|4.0")
	b.shows("#narration", "no longer hears")
	b.click("#step")
	b.lists(".countdown", "3.0|3.0")
	b.click("#settle")
	b.lists(".countdown", "")
}

func TestThePageBuildsANetworkAndKeepsItOverAReload(t *testing.T) {
	lab, url := serving(t, "", writeFile(t, "net.txt", "A B 1\nB C 1"), "--sim")
	b := browse(t, url)
	x, y := b.middle(`[data-router="1"] .disc`)
	b.click("#add-router")
	b.do(chromedp.MouseClickXY(x, y+150))
	b.lists(".name", "A|B|C|D")
	Eventually(t, "D where the click was", func() bool {
		atX, atY := b.middle(`[data-router="3"] .disc`)
		return max(atX-x, x-atX, atY-y-150, y+150-atY) < 2
	})
	b.click("#add-link")
	b.eval(`document.querySelector("#build-value").value = "7"`)
	b.click(`[data-router="3"] .disc`)
	b.click(`[data-router="0"] .disc`)
	lab.logs("page> weight D A 7")
	b.click("#build-done")
	b.lists(".weight", "1|7|1")
	b.click(`[data-router="2"] .disc`)
	b.click("#remove-router")
	b.lists(".name", "A|B|D")
	b.click(`[data-link="0-1"] .wire`)
	b.click("#remove-link")
	b.lists(".weight", "7")

	const placeOfA = `document.querySelector('[data-router="0"] .name').getAttribute("y")`
	before := b.eval(placeOfA)
	x, y = b.middle(`[data-router="0"] .disc`)
	b.do(chromedp.DragAndDropXY(x, y, x, y-60))
	Eventually(t, "the end of the drag", func() bool { _, now := b.middle(`[data-router="0"] .disc`); return now < y-59 })
	moved := b.eval(placeOfA)
	Equal(t, moved == before, false)
	b.click(`[data-router="3"] .disc`)
	b.lists("#router-title", "Router D")
	b.load(chromedp.Reload())
	b.is(placeOfA, moved)
	b.lists("#router-title", "Router D")
	b.lists(".chosen .name", "D")

	download := func(ending string) string {
		return b.eval(fmt.Sprintf(`fetch(document.querySelector('#download a[href$=%q]').href).then((reply) => reply.text())`, ending))
	}
	Contains(t, download(".gml"), "y "+strings.TrimPrefix(moved, "-"))
	for _, ending := range []string{".txt", ".gml", ".dot"} {
		again := script(t, "settle\nroutes D --json", writeFile(t, "net"+ending, download(ending)), "--sim")
		Contains(t, again.out.String(), `{"A":{"cost":7`)
	}
	files, _ := os.ReadDir(lab.cmd.Dir)
	Equal(t, len(files), 0)
}

func TestThePagePlaysALessonAndShowsWhatItAsks(t *testing.T) {
	file := writeFile(t, "mine.txt", "# Mine\n# router lab line:3 --rounds\n\n# One <i>.\nsettle\n# And more.\n\n# Two.\nat r1 why r3\n")
	lesson := start(t, "lesson", file, "--web", 0)
	lesson.logs("/\n")
	b := browse(t, regexp.MustCompile(`http://\S+`).FindString(lesson.log.String()))
	b.lists("#narration", "One <i>.\nAnd more.")
	b.lists("#chapter", "1 of 2")
	b.click("#next")
	b.lists("#narration", "Two.")
	b.lists("#tables-why tbody tr", "r21 + 1 = 2chosen")
	b.is(`document.querySelector("#next").hidden`, "true")
	b.click("#back")
	b.lists("#chapter", "1 of 2")
}

// faultsOfLayout names what is too small, sticks out of its place, or covers a label.
const faultsOfLayout = `((leastText) => {
	const all = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility());
	const box = (e) => e.getBoundingClientRect();
	const shared = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.25 * a.height;
	const faults = document.documentElement.scrollWidth > innerWidth ? ["the page scrolls sideways"] : [];
	for (const label of all(".name, .weight, .note")) {
		if (parseFloat(getComputedStyle(label).fontSize) * label.getScreenCTM().a < leastText) faults.push("small " + label.textContent);
		const others = label.matches(".name") ? ".name, .weight, .note, #datagrams path" : ".weight, .note";
		if (all(others).some((other) => other !== label && shared(box(label), box(other)))) faults.push("covered " + label.textContent);
	}
	for (const e of all("#tables, #tables td button, aside, header, footer, #tools")) if (e.scrollWidth > e.clientWidth + 1) faults.push("clipped " + e.textContent);
	if (innerWidth > innerHeight && box(document.querySelector("#tables")).bottom > box(document.querySelector("footer")).top) faults.push("tables cut off");
	return faults.join();
})(%d)`

func TestThePageFitsAProjectorAndAPhone(t *testing.T) {
	_, url := serving(t, "round 2", writeFile(t, "net.txt", sixRouters), "--rounds")
	b := browse(t, url+"#destination=3")
	b.lists("#clock", "Round 2")
	for _, screen := range []struct{ width, height, leastText int64 }{{1280, 720, 22}, {1920, 1080, 33}, {390, 844, 12}} {
		b.do(chromedp.EmulateViewport(screen.width, screen.height))
		b.is("innerWidth", fmt.Sprint(screen.width))
		b.is(fmt.Sprintf(faultsOfLayout, screen.leastText), "")
	}
}

func TestPlacesAndDatagramsRefuseBadRequests(t *testing.T) {
	t.Parallel()
	_, url := serving(t, "", "line:2", "--sim")
	answer := func(reply *http.Response, err error) string {
		Must(t, err)
		defer reply.Body.Close()
		text, _ := io.ReadAll(reply.Body)
		return fmt.Sprint(reply.StatusCode, " ", string(text))
	}
	for body, want := range map[string]string{
		`{"name":"r2","x":-12.5,"y":300}`: `"x":-12.5,"y":300`,
		`{"name":"r9","x":0,"y":0}`:       `400 there is no router "r9"`,
		`{"name":"r2","x":1e300,"y":0}`:   "400 x and y lie between",
		`{"name":"r2","x":0}`:             "400 a place is application/json",
	} {
		Contains(t, answer(http.Post(url+"place", "application/json", strings.NewReader(body))), want)
	}
	for _, id := range []string{"0", "-1", "999", "x"} {
		Contains(t, answer(http.Get(url+"datagram/"+id)), "404 ")
	}
	for _, command := range []string{`["export","x.html"]`, `["save","x.gml"]`, `["capture","x.pcapng"]`} {
		Contains(t, answer(http.Post(url+"command", "application/json", strings.NewReader(command))), "unknown command")
	}
}
