// Package report prints plans and findings, for people and for programs.
package report

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Printable removes what a terminal would obey and not show, since names and messages quote the
// sources. Line breaks stay.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n':
			return r
		case unicode.IsSpace(r):
			return ' '
		case unicode.In(r, unicode.Cc, unicode.Cf):
			return -1
		}
		return r
	}, s)
}

func oneLine(s string) string { return strings.ReplaceAll(Printable(s), "\n", " ") }

// cells returns the number of terminal columns that s takes.
func cells(s string) int {
	n := 0
	for _, r := range s {
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			n += 2
		} else if !unicode.Is(unicode.Mn, r) {
			n++
		}
	}
	return n
}

func pad(s string, columns int) string { return s + strings.Repeat(" ", max(columns-cells(s), 0)) }

// page collects text for a terminal.
type page struct {
	strings.Builder
	columns int
}

func (p *page) line(s string) {
	p.WriteString(strings.TrimRight(s, " "))
	p.WriteByte('\n')
}

// paragraph breaks text between words. The first line starts with lead and the others with indent.
func (p *page) paragraph(lead, indent, text string) {
	line, empty := lead, true
	for _, word := range strings.Fields(Printable(text)) {
		if !empty && cells(line)+cells(word) > p.columns {
			p.line(line)
			line = indent
		}
		line, empty = line+word+" ", false
	}
	p.line(line)
}

// Count returns "1 thing" or "2 things".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// percent never rounds to none or to all what is neither.
func percent(share float64) string {
	text := strconv.FormatFloat(100*share, 'f', 1, 64) + "%"
	switch {
	case text == "0.0%" && share > 0:
		return "under 0.1%"
	case text == "100.0%" && share < 1:
		return "over 99.9%"
	}
	return text
}
