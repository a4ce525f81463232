package report

import (
	"fmt"
	"regexp"
	"strings"
)

// maxMarkdownItems keeps a summary within the 65,536 characters of a comment on GitHub.
const (
	maxMarkdownItems = 15
	maxMarkdownText  = 320
)

var backticks = regexp.MustCompile("`+")

// code quotes text from the sources. Only in a code span does a forge make no mention, link or emoji of it.
func code(text string) string {
	if runes := []rune(oneLine(text)); len(runes) > maxMarkdownText {
		text = string(runes[:maxMarkdownText]) + "…"
	}
	fence := "`"
	for _, run := range backticks.FindAllString(text, -1) {
		fence = max(fence, run+"`")
	}
	return fence + " " + oneLine(text) + " " + fence
}

// Markdown prints a summary for a pull request. Dir is as for GitHub.
func (c Check) Markdown(dir string) []byte {
	var b strings.Builder
	title := "no regression"
	if len(c.Findings) > 0 {
		title = Count(len(c.Findings), "regression")
	} else if c.Refused {
		title = "not everything could be analysed"
	}
	fmt.Fprintf(&b, "### Eliá: %s\n\n%s\n", title, Summary(c.Plan))
	item := func(f Finding) string {
		text := fmt.Sprintf("**%s**: %s\n  - at %s", f.Rule, code(f.Message), code(under(dir, f.Position).String()))
		for _, r := range f.Related {
			text += "\n  - " + code(under(dir, r.Position).String()+": "+r.Message)
		}
		return text
	}
	list := func(heading string, items []string) {
		if len(items) > 0 {
			fmt.Fprintf(&b, "\n#### %s\n\n- %s\n", heading, strings.Join(items[:min(len(items), maxMarkdownItems)], "\n- "))
		}
		if len(items) > maxMarkdownItems {
			fmt.Fprintf(&b, "- and %d more\n", len(items)-maxMarkdownItems)
		}
	}
	list("Regressions", each(c.Findings, func(f Finding) string { return item(f) + "\n  - to accept it: " + code(f.acceptFlag()) }))
	list("Accepted", each(c.Accepted, item))
	list("Changes that pass", each(c.Changes, code))
	list("Not analysed", each(c.warnings(), item))
	return []byte(b.String())
}
