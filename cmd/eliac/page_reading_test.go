package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"elia/analyzer"
)

func TestAPanelStartsWithItsReason(t *testing.T) {
	s := ratingsSession(t)
	b := s.openPage()
	start := panelText + `.split("How it runs")[0]`
	for name, statements := range map[string][]string{
		"Tag.run": {"UPDATE notes SET tag", "SELECT tag FROM notes"}, "Tags.run": {"UPDATE notes SET tag", "SELECT tag FROM notes"},
		"Rate.run": {"UPDATE notes SET stars", "SELECT stars FROM"}, "Get.run": {"UPDATE notes SET stars", "SELECT stars FROM"},
	} {
		b.click("tbody a", name)
		b.want(start, append(statements, b.eval(find("tbody a", name)+`.closest("tr").cells[4].innerText`))...)
	}

	s.application(notes, map[string]method{"Odd": {"SELECT tag FROM notes", "?"}})
	s.run("analyze app --format html -o plan.html", exitDone)
	b.open("")
	b.want(textOf("header"), "1 place could not be analysed")
	b.click("tbody a", "Rate.run")
	b.want(start, "global: Odd.run runs unknown SQL", "UPDATE notes SET stars", `System.getenv("SQL")`, "it counts as reading and writing everything")
	b.want(panelText, "the unknown SQL of Odd.run, uncovered", "!none is compared")
	b.click("aside li a", "Get.run")
	b.want(panelText, "Not covered: Odd.run runs unknown SQL", "!by no input")
}

func TestALineWithUnknownSQLIsNotCovered(t *testing.T) {
	s := ratingsSession(t)
	// The lock file keeps the keys, which go on covering the conflict with the first query.
	s.run("check app --update", exitDone)
	s.application(notes, map[string]method{"Get": {"SELECT stars FROM notes WHERE id = ? <id", "SELECT tag FROM nowhere"}})
	s.run("analyze app --format html", exitDone, "Rate.run meets Get.run: uncovered", "Covered: they meet only if id of Rate.run equals id of Get.run")
}

func TestAHighlightedLineTakesTheClick(t *testing.T) {
	s, methods := newSession(t, analyzer.Open), map[string]method{}
	for i := range 5 {
		methods[fmt.Sprint("Writer", i)], methods[fmt.Sprint("Reader", i)] = rate, method{"SELECT stars FROM notes"}
	}
	s.application(notes, methods)
	b := s.openPage()
	// Near the ends, the lines of one transaction are in reach of each other. Elsewhere dimmed ones cross them.
	for i, along := range []float64{0.2, 0.35, 0.5, 0.65, 0.8} {
		line := fmt.Sprintf("Writer0.run meets Reader%d.run", i)
		b.click(".node.left", "Writer0.run")
		b.clickLine(line, along)
		b.want(panelTitle, "«"+line+"»")
	}
	// A dimmed line can still be chosen where no highlighted one is.
	b.clickLine("Writer4.run meets Writer4.run", 0.3)
	b.want(panelTitle, "«Writer4.run meets Writer4.run»")
}

func TestThePageExplainsItself(t *testing.T) {
	s := newSession(t, analyzer.Open)
	s.application(notes+`CREATE TABLE lands (id INT PRIMARY KEY); CREATE TABLE audit (what INT);
		CREATE TABLE posts (id INT PRIMARY KEY AUTO_INCREMENT, body INT); CREATE TABLE carts (owner INT, slot INT, UNIQUE (owner, slot));
		CREATE TABLE bids (id INT PRIMARY KEY AUTO_INCREMENT, item INT, bidder INT);`, map[string]method{
		"Tag": {"UPDATE notes SET tag = 1 WHERE id = ? <id"}, "Tags": {"SELECT tag FROM notes"},
		"Post": {"INSERT INTO posts (body) VALUES (1)"}, "Show": {"SELECT body FROM posts WHERE id = ? <id"},
		"Bid": {"INSERT INTO bids (item, bidder) VALUES (?, ?) <item <user"}, "Log": {"INSERT INTO audit VALUES (1)"},
		"ByItem": {"SELECT id FROM bids WHERE item = ? <item"}, "ByUser": {"SELECT id FROM bids WHERE bidder = ? <user"},
		"Empty": {"DELETE FROM carts WHERE owner = ? <user"}, "Move": {"UPDATE carts SET slot = slot + 1 WHERE owner = ? <user"},
	})
	b := s.openPage()
	b.want(textOf("header"), "assumes that all transactions run equally often", "commutative 1 Conflicts with nothing", "global 1 Waits for")
	b.want(textOf("main"), "The weight is how often a transaction runs", "covered: the keys send both operations to the same server")
	b.want(textOf("#tables"),
		"lands Every server has the whole table. No transaction changes it.",
		"notes Every server has the whole table. Tag.run updates tag on every server.",
		"audit The rows are split between the servers. Log.run adds rows only on whichever server ran the operation.",
		"Post.run adds rows only on the server that generated the row's id.",
		"Bid.run adds rows only on the server that the row's item picks, or on every server when item and user pick different servers.",
		"Empty.run removes rows only on the server that the row's owner picks. Move.run updates slot only on")

	b.want(textOf("#advice"), `Tags.java:4 SELECT tag FROM notes`, `c.prepareStatement("SELECT tag FROM notes")`)
	for _, name := range []string{"Tag.run", "Tags.run"} {
		b.click("#advice a", name)
		b.want(panelTitle, "«"+name+"»")
	}

	s.write("app/elia.yaml", "weights: {Tag.run: 5}")
	s.run("analyze app --format html", exitDone, "by the weight that you gave it")
	says(t, s.stdout, "!equally often")
}

// cutWords lists the words that wrap between two letters, unless a new word of their camel case starts there.
const cutWords = `(() => {
	const cut = [], range = document.createRange(), texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
	const top = (text, from, to) => (range.setStart(text, from), range.setEnd(text, to), [...range.getClientRects()].map(r => r.top));
	for (let text; text = texts.nextNode();) {
		if (!text.parentElement.checkVisibility()) continue;
		for (const word of text.data.matchAll(/\p{L}\p{Ll}+/gu)) {
			if (new Set(top(text, word.index, word.index + word[0].length)).size > 1) cut.push(word[0]);
		}
	}
	return cut;
})()`

func TestThePageIsReadableOnAPhone(t *testing.T) {
	const long = "AdministrationOfTheShoppingCartServiceImplementation"
	s := newSession(t, analyzer.Open)
	s.application(notes, map[string]method{long: rate, "CustomerRatingsOverviewService": {"SELECT stars FROM notes"}})
	s.write(filepath.Join("app", strings.Repeat("department/", 5), long+".java"), s.read("app/"+long+".java"))
	s.write("app/"+long+".java", "")
	b := s.openPage()
	b.do(chromedp.EmulateViewport(400, 800))
	b.want(`[...document.querySelectorAll(".count")].map(count => {
		const name = count.previousElementSibling;
		return name.innerText + (Math.abs(name.getBoundingClientRect().top - count.getBoundingClientRect().top) < 4 ? " " : " wraps ") + count.innerText;
	})`, "«○ commutative 0,● local 1,◆ local/global 0,■ global 1»")
	b.want(`[document.documentElement, document.querySelector("#transactions .scroll")].map(e => e.scrollWidth - e.clientWidth)`, "«0,0»")

	b.click("tbody a", long)
	b.want(panelTitle, long)
	b.want(cutWords, "«»")
	// Wherever the panel is scrolled to, no part of it lies under the button.
	b.want(`(() => {
		const button = document.querySelector("aside button").getBoundingClientRect();
		return [...document.querySelectorAll("aside .chosen > *")].some(part => {
			part.scrollIntoView();
			return document.elementsFromPoint(button.x + button.width/2, button.y + button.height/2).some(e => e.matches("article *"));
		});
	})()`, "«false»")
	b.click("aside button", "Close")
	b.want(panelTitle, "«»")
}
