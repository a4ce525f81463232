package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"elia/analyzer"
)

func ratingsSession(t *testing.T) *session {
	t.Helper()
	s := newSession(t, analyzer.Open)
	s.application(notes, map[string]method{
		"Rate": rate, "Get": {"SELECT stars FROM notes WHERE id = ? <id"},
		"Tag": {"UPDATE notes SET tag = 1 WHERE id = ? <id"}, "Tags": {"SELECT tag FROM notes"},
	})
	return s
}

func TestBackAndForwardFollowTheChoice(t *testing.T) {
	const marked = `[...document.querySelectorAll("tr.chosen a[aria-current]")].map(a => a.innerText)`
	b := ratingsSession(t).openPage()
	b.click("tbody a", "Get.run")
	b.click(".node.left", "Tag.run")
	b.click("aside li a", "Tags.run")
	b.click("nav a", "Advice")
	b.want(panelTitle, "«Tag.run meets Tags.run»")
	b.want("location.hash", "«#advice&transaction=Tag.run%28int%29&meets=Tags.run%28%29»")
	b.want(marked, "«Tag.run,Tags.run»")
	b.click("aside button", "Close")
	for _, title := range []string{"Tag.run meets Tags.run", "Tag.run meets Tags.run", "Tag.run", "Get.run", ""} {
		b.travel(back)
		b.want(panelTitle, "«"+title+"»")
	}
	b.travel(forward)
	b.want(panelTitle, "«Get.run»")
	b.want(marked, "«Get.run»")
	b.want(`[...document.querySelectorAll(".node.chosen")].map(n => n.ariaLabel)`, "«Get.run, local»")

	// Choosing the same again adds nothing to the history.
	b.click("tbody a", "Get.run")
	b.travel(back)
	b.want(panelTitle, "«»")
}

func TestAllViewsShowOneState(t *testing.T) {
	const controls = `document.querySelector("#filter").value + "|" + document.querySelector("#only").selectedOptions[0].text`
	const lines = `[...document.querySelectorAll(".edge")].filter(e => e.getClientRects().length > 0).map(e => e.textContent.split(":")[0]).sort()`
	b := ratingsSession(t).openPage()
	shows := func(wantControls, names string, linePhrases ...string) {
		t.Helper()
		b.want(controls, "«"+wantControls+"»")
		b.want(visibleNames, "«"+names+"»")
		b.want(textOf("#shown"), fmt.Sprint("«", strings.Count(names, ".run"), " of 4"))
		b.want(lines, linePhrases...)
	}
	b.click("tbody a", "Rate.run")
	b.click("#filter", "")
	b.do(chromedp.KeyEvent("tag"))
	b.want(textOf("#shown"), "without the chosen one")

	// Escape empties the filter first, and then closes the panel.
	b.do(chromedp.KeyEvent(kb.Escape))
	shows("|all", "Get.run,Rate.run,Tag.run,Tags.run", "Rate.run meets Get.run", "Tag.run meets Tags.run")
	b.want(panelTitle, "«Rate.run»")
	b.do(chromedp.KeyEvent(kb.Escape))
	b.want(panelTitle, "«»")

	b.click("#filter", "")
	b.do(chromedp.KeyEvent("tag"))
	shows("tag|all", "Tag.run,Tags.run", "!Rate.run", "Tag.run meets Tags.run")
	b.do(chromedp.KeyEvent(kb.Tab + "l"))
	shows("tag|local", "Tags.run", "«Tag.run meets Tags.run»")
	b.travel(back)
	shows("tag|all", "Tag.run,Tags.run", "!Rate.run")
	b.travel(back)
	shows("|all", "Get.run,Rate.run,Tag.run,Tags.run", "Rate.run")
	b.travel(forward)
	shows("tag|all", "Tag.run,Tags.run", "!Rate.run")

	b.click("thead button", "Transaction")
	b.click("tbody a", "Tags.run")
	b.open(b.eval("location.hash"))
	shows("tag|all", "Tags.run,Tag.run", "!Rate.run")
	b.want(panelTitle, "«Tags.run»")
}

func TestLinksGoByName(t *testing.T) {
	const dead = "«This link leads nowhere»"
	s := ratingsSession(t)
	class := func(path, header, name string, parameters ...string) {
		source := header + "class Odd {\n"
		for _, list := range parameters {
			source += "void " + name + "(" + list + `) throws Exception { java.sql.DriverManager.getConnection("").prepareStatement("SELECT tag FROM notes").execute(); }` + "\n"
		}
		s.write("app/"+path, source+"}")
	}
	class("one/Odd.java", "package p;", "größe$1", "int a")
	class("two/Odd.java", "package q;", "copy", "")
	s.write("app/a b&meets=c#d+%41\u200b.jsp", `<% java.sql.DriverManager.getConnection("").prepareStatement("SELECT tag FROM notes").execute(); %>`)
	b := s.openPage()
	links := map[string]string{}
	for _, name := range []string{"Rate.run", "Get.run", "Odd.größe$1", "Odd.copy", "meets=c#d+%41"} {
		b.click("tbody a", name)
		b.want(panelTitle, name)
		links[name] = b.eval("location.hash")
		b.want(find("tbody a", name)+".hash", "«"+links[name]+"»")
	}

	// The next version has a transaction that sorts first, an overload, a copy of a class, and other parameters.
	s.application(notes, map[string]method{"Add": rate, "Get": {"SELECT stars FROM notes WHERE id = ? AND owner = ? <id <owner"}})
	class("one/Odd.java", "package p;", "größe$1", "int[] a, String... b", "int a")
	class("another/Odd.java", "package q;", "copy", "")
	s.run("analyze app --format html -o plan.html", exitDone)
	for name, title := range map[string]string{
		"Rate.run": "«Rate.run»", "Odd.größe$1": "«Odd.größe$1(int)»", "meets=c#d+%41": "meets=c#d+%41", "Odd.copy": dead, "Get.run": dead,
	} {
		b.open(links[name])
		b.want(panelTitle, title)
	}
	b.open(links["Get.run"])
	b.want(panelText, "no transaction Get.run(int)")
	b.click("aside li a", "Get.run")
	b.want(panelTitle, "«Get.run»")

	for fragment, phrase := range map[string]string{
		"#t1": "by their position", "#t1t0": "by their position", "#%": "has no “#%”",
		"#transaction=Get.run&meets=Rate.run": "no line from Get.run to Rate.run",
		"#transaction=%3Cimg%20src=x%3E":      "no transaction <img src=x>",
	} {
		b.eval(fmt.Sprintf("location.hash = %q", fragment))
		b.want(panelText, phrase)
		b.want(panelTitle, dead)
	}
}
