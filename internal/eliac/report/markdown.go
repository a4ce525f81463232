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

// codeSpan quotes text from the sources. Anywhere but in a code span, GitHub and GitLab would turn parts of it
// into mentions, links or emoji. The fence is longer than any run of backticks in the text.
func codeSpan(text string) string {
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
	if c.Release != nil {
		fmt.Fprintf(&b, "\n%s\n", c.Release.Sentence())
		for _, s := range c.Release.Statements {
			fmt.Fprintf(&b, "- %s\n", codeSpan(strings.TrimSuffix(s.Transaction+": "+s.SQL, ": ")))
		}
	}
	item := func(f Finding) string {
		text := fmt.Sprintf("**%s**: %s\n  - at %s", f.Rule, codeSpan(f.Message), codeSpan(inRepository(dir, f.Position).String()))
		for _, r := range f.Related {
			text += "\n  - " + codeSpan(inRepository(dir, r.Position).String()+": "+r.Message)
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
	list("Regressions", each(c.Findings, func(f Finding) string { return item(f) + "\n  - to accept it: " + codeSpan(f.acceptFlag()) }))
	list("Accepted", each(c.Accepted, item))
	list("Changes that pass", each(c.Changes, codeSpan))
	list("Not analysed", each(c.warnings(), item))
	return []byte(b.String())
}
