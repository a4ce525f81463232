package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"elia/internal/testkit/programtest"
)

// browser is headless Chromium, showing the page of the session's application.
type browser struct {
	*session
	ctx context.Context
}

func (s *session) openPage() browser {
	s.Helper()
	path := programtest.Installed(s.T, "chromium", "chromium")
	s.run("analyze app --format html -o plan.html", exitDone)
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	ctx, stop := chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.WindowSize(1400, 900), chromedp.Flag("disable-component-update", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))...)
	ctx, closeTab := chromedp.NewContext(ctx)
	s.Cleanup(func() { closeTab(); stop(); cancel() })
	b := browser{s, ctx}
	b.open("")
	return b
}

// open loads the page afresh, as a link from elsewhere would.
func (b browser) open(fragment string) {
	b.Helper()
	file, _ := filepath.Abs("plan.html")
	b.do(chromedp.Navigate("about:blank"), chromedp.Navigate("file://"+file+fragment))
}

func (b browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.Fatal(err)
	}
}

func (b browser) eval(expression string) string {
	b.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil {
		b.Fatal(err)
	}
	return strings.Join(strings.Fields(text), " ")
}

// want checks the value of an expression as says does. « and » stand for its start and end. It allows the page a
// moment, since the browser moves through its history in the background.
func (b browser) want(expression string, phrases ...string) {
	b.Helper()
	got := "«" + b.eval(expression) + "»"
	unmet := func(phrase string) bool {
		phrase, absent := strings.CutPrefix(phrase, "!")
		return strings.Contains(got, phrase) == absent
	}
	for deadline := time.Now().Add(3 * time.Second); slices.ContainsFunc(phrases, unmet) && time.Now().Before(deadline); {
		time.Sleep(20 * time.Millisecond)
		got = "«" + b.eval(expression) + "»"
	}
	says(b.T, got, phrases...)
}

// find returns an expression for the first displayed element that matches a selector and has a text.
func find(selector, text string) string {
	return fmt.Sprintf(`[...document.querySelectorAll(%q)].find(e => e.getClientRects().length > 0 && e.textContent.includes(%q))`, selector, text)
}

// clickAt clicks with the mouse at the point {x, y} that an expression gives.
func (b browser) clickAt(point string) {
	b.Helper()
	var x, y float64
	if _, err := fmt.Sscan(b.eval(`(p => p.x + " " + p.y)(`+point+`)`), &x, &y); err != nil {
		b.Fatal(err)
	}
	b.do(chromedp.MouseClickXY(x, y))
}

func (b browser) click(selector, text string) {
	b.Helper()
	b.clickAt(`(e => {
		e.scrollIntoView({block: "center"});
		const box = e.getClientRects()[0];
		return {x: box.x + box.width/2, y: box.y + box.height/2};
	})(` + find(selector, text) + `)`)
}

// clickLine clicks on a line of the graph, at a fraction of its length.
func (b browser) clickLine(title string, along float64) {
	b.Helper()
	b.clickAt(fmt.Sprintf(`(path => {
		path.scrollIntoView({block: "center"});
		return path.getPointAtLength(%g * path.getTotalLength()).matrixTransform(path.getScreenCTM());
	})(%s.querySelector("path"))`, along, find(".edge", title+":")))
}

// tabTo presses Tab until an element has the focus.
func (b browser) tabTo(selector, text string) {
	b.Helper()
	for range 30 {
		if b.do(chromedp.KeyEvent(kb.Tab)); b.eval(fmt.Sprintf(`(e => e.matches(%q) && e.textContent === %q)(document.activeElement)`, selector, text)) == "true" {
			return
		}
	}
	b.Fatalf("Tab does not reach %s", text)
}

// The steps through the history.
const back, forward = -1, 1

// travel presses Back or Forward. chromedp's own actions for them wait for a page to load, and none does.
func (b browser) travel(step int64) {
	b.Helper()
	history, err := chromedp.Run(b.ctx, chromedp.NavigationEntries())
	if err != nil {
		b.Fatal(err)
	}
	to := history.CurrentIndex + step
	if to < 0 || to >= int64(len(history.Entries)) {
		b.Fatal("the history ends here")
	}
	if _, err := chromedp.Call(b.ctx, page.NavigateToHistoryEntry, page.NavigateToHistoryEntryParams{EntryID: history.Entries[to].ID}); err != nil {
		b.Fatal(err)
	}
	b.want("location.href", "«"+history.Entries[to].URL+"»")
}

const (
	panelText    = `document.querySelector("aside").innerText`
	panelTitle   = `[...document.querySelectorAll("aside h2")].filter(h => h.getClientRects().length > 0).map(h => h.innerText)`
	visibleNames = `[...document.querySelectorAll("#transactions tbody tr:not([hidden]) th")].map(c => c.innerText)`
)

func textOf(selector string) string {
	return fmt.Sprintf(`document.querySelector(%q).innerText`, selector)
}
