// Package report prints plans and findings, for people and for programs.
package report

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"elia/internal/text/printable"
)

func oneLine(s string) string { return strings.ReplaceAll(printable.Text(s), "\n", " ") }

// cells returns the number of terminal columns that s takes.
func cells(s string) int {
	n := 0
	if strings.Contains(s, "\x1b") {
		s = painted.ReplaceAllString(s, "")
	}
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

// Terminal is where text goes.
type Terminal struct {
	Columns int
	Color   bool
}

// Page collects text for a terminal.
type Page struct {
	bytes.Buffer
	Terminal
}

// NewPage returns an empty page.
func NewPage(t Terminal) *Page { return &Page{Terminal: t} }

// Line adds text that is already printable.
func (p *Page) Line(s string) {
	p.WriteString(strings.TrimRight(s, " "))
	p.WriteByte('\n')
}

// Paragraph breaks any text between words. The first line starts with lead and the others with indent.
func (p *Page) Paragraph(lead, indent, text string) {
	line, empty := lead, true
	for _, word := range strings.Fields(printable.Text(text)) {
		if !empty && cells(line)+cells(word) > p.Columns {
			p.Line(line)
			line = indent
		}
		line, empty = line+word+" ", false
	}
	p.Line(line)
}

var painted = regexp.MustCompile("\x1b\\[\\d+m")

func (p *Page) paint(code, text string) string {
	if !p.Color || code == "" {
		return oneLine(text)
	}
	return "\x1b[" + code + "m" + oneLine(text) + "\x1b[0m"
}

// Bold makes any text printable, and stresses it.
func (p *Page) Bold(text string) string { return p.paint("1", text) }

// Class colours the name of a class.
func (p *Page) Class(name string) string {
	return p.paint(map[string]string{"commutative": "36", "local": "32", "local/global": "33", "global": "31"}[name], name)
}

// List joins words as a sentence would, and counts those past the first few.
func List(words []string) string {
	const most = 6
	if len(words) > most {
		words = append(words[:most-1:most-1], strconv.Itoa(len(words)-most+1)+" more")
	}
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

// Count returns "1 thing" or "2 things".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// Percent never rounds to none or to all what is neither.
func Percent(share float64) string {
	text := strconv.FormatFloat(100*share, 'f', 1, 64) + "%"
	switch {
	case text == "0.0%" && share > 0:
		return "under 0.1%"
	case text == "100.0%" && share < 1:
		return "over 99.9%"
	}
	return text
}
