package explain

import (
	"fmt"
	"slices"
	"strings"

	"elia/internal/eliac/report"
)

// NoExample is shown in place of an example that was not found.
const NoExample = "none was found that routes apart on this number of servers"

// Text prints an explanation.
func (x Explanation) Text(t report.Terminal) []byte {
	p := report.NewPage(t)
	p.Paragraph(p.Bold(x.Name)+" is "+p.Class(x.Class)+" ", "  ", "("+x.String()+")")
	p.Paragraph("", "", x.Verdict)
	heading := func(text string, entries int) {
		if entries > 0 {
			p.Line("\n" + p.Bold(text))
		}
	}
	for i, set := range [][]Access{x.Reads, x.Writes} {
		heading([]string{"Reads", "Writes"}[i], len(set))
		for _, a := range set {
			p.Paragraph("  ", "      ", a.String()+": "+a.What)
		}
	}
	heading("Key", len(x.Key))
	for _, line := range x.Key {
		p.Paragraph("  ", "      ", line)
	}
	heading("Conflicts that the key does not cover", len(x.Uncovered))
	for i, c := range x.Uncovered {
		p.Paragraph(fmt.Sprintf("  %d. ", i+1), "     ", c.Message)
		p.Paragraph("     column:  ", "              ", c.Column)
		p.Paragraph("     write:   ", "              ", c.Write.String())
		p.Paragraph("     meets:   ", "              ", c.Access.String())
		p.Paragraph("     example: ", "              ", c.ExampleText())
	}
	if slices.ContainsFunc(x.Uncovered, func(c Conflict) bool { return c.Example != nil }) {
		p.Line("")
		p.Paragraph("  ", "  ", caveat)
	}
	// list prints a section in which the conflicts whose lines start alike share one line, with all their
	// transactions.
	list := func(title string, conflicts []Conflict, line func(Conflict) (start, name string)) {
		heading(title, len(conflicts))
		var starts []string
		names := map[string][]string{}
		for _, c := range conflicts {
			start, name := line(c)
			if names[start] == nil {
				starts = append(starts, start)
			}
			if !slices.Contains(names[start], name) {
				names[start] = append(names[start], name)
			}
		}
		for _, start := range starts {
			p.Paragraph("  ", "      ", start+" "+strings.Join(names[start], ", "))
		}
	}
	writtenBy := func(c Conflict) (string, string) {
		return fmt.Sprintf("%s: %s, written by", c.Access.Place, c.Column), c.Write.Transaction
	}
	list("Conflicts that the key covers", x.Covered, func(c Conflict) (string, string) {
		return fmt.Sprintf("%s: %s, met only on its own server by", c.Write.Place, c.Column), c.Access.Transaction
	})
	list("Unshipped writes that it runs beside", x.Follows, writtenBy)
	list("Writes that it keeps from being local", x.Hinders, writtenBy)
	if len(x.Unlisted) > 0 {
		p.Line("")
		p.Paragraph("", "", "There may be more conflicts with "+report.List(x.Unlisted)+": the search ends after a few that no key can cover.")
	}
	return p.Bytes()
}

// ExampleText returns the example of an uncovered conflict as a sentence, or NoExample.
func (c Conflict) ExampleText() string {
	if c.Example == nil {
		return NoExample
	}
	return c.Example.String()
}

func (s Statement) String() string {
	const limit = 240
	text := s.Place.String()
	if sql := []rune(s.SQL); len(sql) > limit {
		text += ": " + string(sql[:limit]) + "…"
	} else if len(sql) > 0 {
		text += ": " + s.SQL
	}
	if s.Via != "" {
		text += " (through " + s.Via + ")"
	}
	return text
}
