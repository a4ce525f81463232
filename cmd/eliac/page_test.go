package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"elia/analyzer"
)

func TestPage(t *testing.T) {
	const hostile = `</script></template><img src=x onerror=alert(1)>`
	s := newSession(t, analyzer.Open)
	s.application(notes, map[string]method{
		"Rate": {"UPDATE notes SET stars = 1 WHERE id = ? <id"}, "Get": {"SELECT stars FROM notes WHERE id = ? <id"},
		"Tag": {"UPDATE notes SET tag = 1 WHERE id = ? <id"}, "Tags": {"SELECT tag, '" + hostile + "' FROM notes"},
	})
	s.write("app/elia.yaml", "weights: {Get.run: 10, Rate.run: 4, Tag.run: 5}")
	b := s.openPage()
	b.want(`document.querySelector(".headline").innerText`, "25.0% of operations")
	b.want(`document.querySelector("#tables").innerText`, "Rate.run updates stars only on the server that the row's id picks. Tag.run updates tag on every server.")
	b.want(`document.querySelector("#advice").innerText`, "Tags.run selects notes.tag but")

	// From the top of the page to an edge's source and back, by keyboard alone.
	b.do(chromedp.KeyEvent(kb.Tab + kb.Tab + kb.Enter + kb.Tab + kb.ArrowDown))
	b.want(`document.activeElement.getAttribute("aria-label")`, "Tag.run, global")
	b.do(chromedp.KeyEvent(kb.Enter))
	b.want(panelText, "Tag.run ■ global: Tags.run reads notes.tag", "It waits for the token", "public void run(int id)")
	b.tabTo(`li a`, "Tags.run")
	b.do(chromedp.KeyEvent(kb.Enter))
	b.want(panelText, "Tag.run meets Tags.run", "Not covered", "on server", "Tags.java:4", hostile)
	b.want(`document.querySelectorAll("img").length + performance.getEntriesByType("resource").length`, "«0»")
	b.do(chromedp.KeyEvent(kb.Escape))
	b.want(`document.activeElement.getAttribute("aria-label")+`+panelText, "Tag.run, globalChoose a transaction")

	b.clickLine("Rate.run meets Get.run", 0.9)
	b.want(panelText, "Covered: they meet only if id of Rate.run equals id of Get.run")

	b.do(chromedp.Focus("thead th:nth-child(4) button"), chromedp.KeyEvent(kb.Enter+kb.Enter))
	b.want(visibleNames, "«Get.run,Tag.run,Rate.run,Tags.run»")
	b.do(chromedp.SendKeys("#filter", "tag"))
	b.want(visibleNames, "«Tag.run,Tags.run»")
	b.do(chromedp.KeyEvent(kb.Tab + "g"))
	b.want(visibleNames, "«Tag.run»")

	for scheme, paper := range map[string]string{"light": "rgb(255, 255, 255)", "dark": "rgb(17, 21, 26)"} {
		media := emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}
		if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, media); err != nil {
			t.Fatal(err)
		}
		b.want(`getComputedStyle(document.body).backgroundColor`, paper)
	}
}

func TestPageOf200Transactions(t *testing.T) {
	s, schema, methods := newSession(t, analyzer.Open), "", map[string]method{}
	for i := range 100 {
		schema += fmt.Sprintf("CREATE TABLE t%d (id INT PRIMARY KEY, v INT);\n", i)
		methods[fmt.Sprint("AWriterWithANameThatIsFarTooLongToShow", i)] = method{fmt.Sprintf("UPDATE t%d SET v = 1 WHERE id = ? <id", i)}
		methods[fmt.Sprint("Reader", i)] = method{fmt.Sprintf("SELECT v FROM t%d WHERE id = ? <a", i), fmt.Sprintf("SELECT v FROM t%d WHERE id = ? <b", (i+1)%100)}
	}
	s.application(schema, methods)
	s.openPage().want(`(() => {
		const frame = document.querySelector("svg").getBoundingClientRect();
		const boxes = [...document.querySelectorAll(".node text:not(.mark)")].map(t => t.getBoundingClientRect());
		const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
		const poor = boxes.filter(a => a.height < 12 || a.left < frame.left || a.right > frame.right || boxes.some(b => overlap(a, b)));
		return boxes.length + " labels, " + poor.length + " poor";
	})()`, "«300 labels, 0 poor»")
}

func TestExcerptsKeepTheirIndentation(t *testing.T) {
	for name, indents := range map[string][3]string{
		"tabs": {"\t", "\t\t", "\t\t\t"}, "tabs of four among spaces": {"\t", "        ", "\t\t\t"}, "tabs of eight": {"    ", "\t", "\t    "},
	} {
		s := notesSession(t)
		s.write("app/Tabs.java", fmt.Sprintf(`class Tabs {
%svoid run(java.sql.Connection c) throws Exception {
%sif (c != null) {
%sc.prepareStatement("UPDATE notes SET stars = 0").execute();
}}}`, indents[0], indents[1], indents[2]))
		s.run("analyze app --format html", exitDone)
		for _, line := range []string{"<i>2</i>    void run", "<i>3</i>        if (c", "<i>4</i>            c.prepare"} {
			if !strings.Contains(s.stdout, line) {
				t.Errorf("with %s, the page lacks %q", name, line)
			}
		}
	}
}

func TestThePanelHidesNothing(t *testing.T) {
	s, methods := newSession(t, analyzer.Open), map[string]method{"Rate": {"UPDATE notes SET stars = 1 WHERE id = ? <id"}}
	for i := range 30 {
		methods[fmt.Sprint("Reader", i)] = method{"SELECT stars FROM notes WHERE id = ? <id"}
	}
	s.application(notes, methods)
	b := s.openPage()
	for _, width := range []int64{1400, 1250, 1125, 1024, 970, 800} {
		b.do(chromedp.EmulateViewport(width, 700))
		b.want(`(s => innerWidth + " cuts " + (s.scrollWidth - s.clientWidth))(document.querySelector("#graph .scroll"))`, "cuts 0»")
	}

	const inSight = `(r => document.activeElement.contains(document.elementFromPoint(r.x + r.width/2, r.bottom - 3)))(document.activeElement.getBoundingClientRect())`
	b.eval(`document.querySelector(".node.right").focus()`)
	b.do(chromedp.KeyEvent(kb.Enter))
	b.eval(`document.querySelector(".node.right").focus()`)
	for range 4 {
		b.do(chromedp.KeyEvent(strings.Repeat(kb.ArrowDown, 6)))
		b.want(inSight, "true")
	}
	b.do(chromedp.KeyEvent(kb.Escape + kb.End + kb.Enter))
	b.eval(`document.querySelector(".node.chosen").focus({preventScroll: true})`)
	b.want(inSight, "true")
	b.click("aside button", "Close")
	b.want(`document.querySelector("aside").getClientRects().length`, "«0»")

	b.do(chromedp.EmulateViewport(1400, 700))
	b.eval(`location.hash = "#transaction=Reader3.run"`)
	b.do(chromedp.Reload())
	b.want(panelText, "It runs at once")
	b.do(chromedp.KeyEvent(kb.Escape))
	b.want(panelText, "Escape leads back.»")
	b.want(`document.activeElement.textContent`, "«Reader3.run»")
}
