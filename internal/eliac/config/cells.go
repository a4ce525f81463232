package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// bestRows splits a text by the separator under which the most rows are a name and a count.
func bestRows(text string) (best []row) {
	most := -1
	for _, separator := range []string{"\t", ";", "|", ","} {
		rows, pairs := splitRows(text, separator), 0
		for _, r := range rows {
			if _, _, ok := r.pair(); ok {
				pairs++
			}
		}
		if pairs > most {
			best, most = rows, pairs
		}
	}
	return best
}

// splitRows splits a text into rows and cells. It does not use encoding/csv, which either refuses a stray quote
// or lets it take in the rest of the file.
func splitRows(text, separator string) (rows []row) {
	r := row{line: 1}
	for line := 1; text != ""; {
		cell, length := nextCell(text, separator)
		r.add(cell, text[:length], separator)
		text, line = text[length:], line+strings.Count(cell, "\n")
		if rest, more := strings.CutPrefix(text, separator); more && rest != "" {
			text = rest
			continue
		}
		if len(r.cells) > 0 {
			rows = append(rows, r)
		}
		text, line = text[min(1, len(text)):], line+1
		r = row{line: line}
	}
	return rows
}

var quoted = regexp.MustCompile(`^ *"((?:[^"]|"")*)"`)

// nextCell returns the first cell, and the length that it has in the text.
func nextCell(text, separator string) (cell string, length int) {
	end := func(from int) int {
		if i := strings.IndexAny(text[from:], separator+"\n"); i >= 0 {
			return from + i
		}
		return len(text)
	}
	if m := quoted.FindStringSubmatch(text); m != nil {
		length = end(len(m[0]))
		// Only a cell that is quoted as a whole may span lines.
		if tail := text[len(m[0]):length]; strings.TrimSpace(tail) == "" || !strings.Contains(m[1], "\n") {
			return strings.ReplaceAll(m[1], `""`, `"`) + tail, length
		}
	}
	return text[:end(0)], end(0)
}

var (
	// firstGroup could be the first group of digits in a number such as 1,200.
	firstGroup = regexp.MustCompile(`^\+?\d{1,3}$`)
	// moreDigits matches a cell that could go on with such a number, unless it is a shareOrDate: a percentage,
	// a date or a time.
	moreDigits  = regexp.MustCompile(`^\d`)
	shareOrDate = regexp.MustCompile(`^([\d.]+ ?%|\d+[-/.]\d+[-/.]\d+|\d+:\d\d)`)
)

// add appends a cell to the row, and notes it if the cell shows that the row is ambiguous. raw is the cell as
// the file has it, with its quotes and spaces.
func (r *row) add(cell, raw, separator string) {
	if _, below, _ := strings.Cut(cell, "\n"); slices.ContainsFunc(splitRows(below, separator), row.isEntry) {
		r.ambiguity = "a quote that opens here takes in the counts of later lines"
	}
	cell = strings.TrimSpace(cell)
	if separator == "," && len(r.cells) == 2 && r.isEntry() && firstGroup.MatchString(r.cells[1]) &&
		moreDigits.MatchString(raw) && !shareOrDate.MatchString(cell) && !number.MatchString(cell) {
		r.ambiguity = fmt.Sprintf("cannot tell whether the count is %s or goes on in %q; put the whole count, or else the remark, in quotes", r.cells[1], cell)
	}
	// A signature that was typed by hand has no quotes around its commas, so a cell with an open parenthesis
	// goes on in the next.
	if last := len(r.cells) - 1; last >= 0 && dottedName.MatchString(r.cells[last]) && strings.Count(r.cells[last], "(") > strings.Count(r.cells[last], ")") {
		r.cells[last] += "," + cell
	} else if cell != "" {
		r.cells = append(r.cells, cell)
	}
}
