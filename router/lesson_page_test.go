//go:build unix

package main

import (
	"os"
	"regexp"
	"testing"

	"github.com/chromedp/chromedp"

	. "udprip/internal/testkit"
)

// With -rewrite, this renews the README's screenshot.
func TestALessonIsPlayedByClicks(t *testing.T) {
	t.Parallel()
	p := start(t, "lesson", "three-router-loop", "--web", 0)
	p.in.Close()
	p.logs("/\n")
	b := browse(t, regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(p.log.String()))
	b.do(chromedp.EmulateViewport(1280, 720))
	for _, step := range []string{"1 of 7", "2 of 7"} {
		b.shows("#chapter", step)
		b.click("#next")
	}
	b.shows("#narration", "Messages for D now go from C to B to A")
	b.shows("aside", "LOOP toward D")
	b.until(`document.querySelector("#looping .shafts").getAttribute("d") && document.getAnimations().every((a) => a.playState !== "running")`)
	if *rewrite {
		picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
		Must(t, err)
		Must(t, os.WriteFile("../docs/lesson.png", picture, 0o600))
	}
	b.click("#back")
	b.shows("#chapter", "2 of 7")
	b.shows("#narration", "nothing keeps B from offering")
}
