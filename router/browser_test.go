//go:build unix

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"testing"

	"github.com/chromedp/chromedp"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// serving starts a lab whose input has ended, and returns the address of its page.
func serving(t testing.TB, lines string, args ...any) (*process, string) {
	p := start(t, append([]any{"lab", "--web", 0}, args...)...).say(lines)
	p.in.Close()
	p.logs("/\n")
	return p, regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(p.log.String())
}

type browser struct {
	t   testing.TB
	ctx context.Context
}

// browse fails the test if the page throws, or is refused something.
func browse(t testing.TB, url string) *browser {
	var path string
	for _, name := range []string{"chromium", "google-chrome", "chromium-browser"} {
		if found, err := exec.LookPath(name); err == nil && path == "" {
			path = found
		}
	}
	Need(t, path != "", "Chromium")
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1400, 900),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.WSURLReadTimeout(2*Patience))
	ctx, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	b := &browser{t, ctx}
	t.Cleanup(stopBrowser)
	t.Cleanup(closeTab)
	b.load(chromedp.Navigate(url))
	t.Cleanup(func() { Equal(t, b.eval("faults.join()"), "") })
	return b
}

func (b *browser) load(navigation chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	b.do(navigation)
	// textOf leaves out the struck-out costs that a table had before.
	b.eval(`window.faults = []; for (const kind of ["error", "unhandledrejection", "securitypolicyviolation"])
		addEventListener(kind, (e) => faults.push(e.message ?? e.reason ?? e.blockedURI));
		window.textOf = (selector) => {
			const copy = document.querySelector(selector)?.cloneNode(true);
			copy?.querySelectorAll("s").forEach((old) => old.remove());
			return copy?.textContent;
		}; ""`)
	b.until(`document.querySelector(".router")`)
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	Must(b.t, chromedp.Do(b.ctx, steps...))
}

func (b *browser) eval(script string) string {
	b.t.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](script, chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%s: %v", script, err)
	}
	return text
}

func (b *browser) until(condition string) {
	b.t.Helper()
	if !(node.SystemClock{}).Wait(b.ctx, Patience, func() bool { return b.eval("`${!!("+condition+")}`") == "true" }) {
		b.t.Fatalf("gave up waiting for %s\n%s", condition, b.eval("document.body.innerText"))
	}
}

func (b *browser) shows(selector, text string) {
	b.t.Helper()
	b.until(fmt.Sprintf(`window.textOf(%q)?.includes(%q)`, selector, text))
}

func (b *browser) middle(selector string) (x, y float64) {
	b.t.Helper()
	b.until(fmt.Sprintf(`document.querySelector(%q)?.checkVisibility()`, selector))
	b.eval(fmt.Sprintf(`document.querySelector(%q).closest("aside *")?.scrollIntoView({block: "nearest"}); ""`, selector))
	fmt.Sscan(b.eval(fmt.Sprintf(`((r) => [r.x + r.width/2, r.y + r.height/2].join(" "))(document.querySelector(%q).getBoundingClientRect())`, selector)), &x, &y)
	return x, y
}

func (b *browser) click(selector string) {
	b.t.Helper()
	b.do(chromedp.MouseClickXY(b.middle(selector)))
}

// is compares the value of a JavaScript expression.
func (b *browser) is(expression, want string) {
	b.t.Helper()
	got := func() string { return b.eval("`${" + expression + "}`") }
	if !(node.SystemClock{}).Wait(b.ctx, Patience, func() bool { return got() == want }) {
		b.t.Fatalf("%s\n got: %s\nwant: %s", expression, got(), want)
	}
}

// lists compares the texts of all that a selector finds, with | between them.
func (b *browser) lists(selector, want string) {
	b.t.Helper()
	b.is(fmt.Sprintf(`[...document.querySelectorAll(%q)].map((e) => e.textContent).join("|")`, selector), want)
}

// openDatagram clicks one until its card opens, since it may still be moving.
func (b *browser) openDatagram(selector string) {
	b.t.Helper()
	Eventually(b.t, "an open datagram", func() bool {
		b.click(selector)
		return b.eval(`new Promise((done) => setTimeout(() => done(String(document.querySelector("#opened").hidden)), 100))`) == "false"
	})
}

// pick types into a menu.
func (b *browser) pick(id, keys string) {
	b.t.Helper()
	b.do(chromedp.Focus(chromedp.CSS(id)), chromedp.KeyEvent(keys))
}
