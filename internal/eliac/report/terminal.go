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

// displayWidth returns the number of terminal columns that s takes.
func displayWidth(s string) int {
	n := 0
	if strings.Contains(s, "\x1b") {
		s = colorEscape.ReplaceAllString(s, "")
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

func pad(s string, columns int) string {
	return s + strings.Repeat(" ", max(columns-displayWidth(s), 0))
}

// Terminal has the width of the output, and whether it may use colour.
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

// Line adds one line without escaping or wrapping it, so the text must be printable already.
func (p *Page) Line(s string) {
	p.WriteString(strings.TrimRight(s, " "))
	p.WriteByte('\n')
}

// Paragraph escapes a text and wraps it between words. The first line starts with lead, and the others with
// indent.
func (p *Page) Paragraph(lead, indent, text string) {
	line, empty := lead, true
	for _, word := range strings.Fields(printable.Text(text)) {
		if !empty && displayWidth(line)+displayWidth(word) > p.Columns {
			p.Line(line)
			line = indent
		}
		line, empty = line+word+" ", false
	}
	p.Line(line)
}

var colorEscape = regexp.MustCompile("\x1b\\[\\d+m")

func (p *Page) colorize(code, text string) string {
	if !p.Color || code == "" {
		return oneLine(text)
	}
	return "\x1b[" + code + "m" + oneLine(text) + "\x1b[0m"
}

// Bold escapes a text, and makes it bold if the terminal has colour.
func (p *Page) Bold(text string) string { return p.colorize("1", text) }

// Class colours the name of a class.
func (p *Page) Class(name string) string {
	return p.colorize(map[string]string{"commutative": "36", "local": "32", "local/global": "33", "global": "31"}[name], name)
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

// Percent prints a share with one decimal. It shows 0.0% and 100.0% only for shares that are exactly that.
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
