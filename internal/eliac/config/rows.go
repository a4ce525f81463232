package config

import (
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/model"
)

// row is a line of a traffic file, with its empty cells left out.
type row struct {
	line  int
	cells []string
	// ambiguity says why the line may have been split wrongly, if it may.
	ambiguity string
}

var (
	// dottedName matches a cell whose first word is like Class.method. Its group is the class.
	dottedName = regexp.MustCompile(`^[^\pL_$*]*([\pL_$*][\pL\pN_$*.]*)\.[\pL_$*<][\pL\pN_$*<>]*`)
	totalLabel = regexp.MustCompile(`(?i)^((grand |sub)?total(s|e)?|sum(me|a)?|gesamt\pL*|ergebnis|итого|[合总總][计計])([ :][^.*]*)?$`)
	year       = regexp.MustCompile(`^(19|20)\d\d$`)
)

// pair returns the first two cells as a name and a count, which may come in either order. Remarks may follow
// them, but no second number.
func (r row) pair() (name, count string, ok bool) {
	if len(r.cells) < 2 || slices.ContainsFunc(r.cells[2:], number.MatchString) {
		return "", "", false
	}
	name, count = r.cells[0], r.cells[1]
	if number.MatchString(name) {
		name, count = count, name
	}
	return name, count, number.MatchString(count) && !number.MatchString(name)
}

// isEntry reports whether the row is a pair whose name could match a transaction: one with a dot or a wildcard.
func (r row) isEntry() bool {
	name, _, ok := r.pair()
	return ok && (dottedName.MatchString(name) || strings.Contains(name, "*"))
}

func (r row) isTotal() bool {
	name, _, _ := r.pair()
	return totalLabel.MatchString(name) || totalLabel.MatchString(r.cells[0]) && !slices.ContainsFunc(r.cells, dottedName.MatchString)
}

// isComment reports whether the row is a # comment. A row whose first cell is a spreadsheet's error, such as
// #N/A, beside a name or a count, is not: it must be reported.
func (r row) isComment() bool {
	isData := func(cell string) bool { return number.MatchString(cell) || dottedName.MatchString(cell) }
	rest, marked := strings.CutPrefix(r.cells[0], "#")
	return marked && (len(r.cells) == 1 || strings.Contains(rest, " ") || isData(rest) || !isData(r.cells[1]))
}

// dataRows drops the comments, and the titles and header that come first.
func dataRows(rows []row, transactions []*model.Transaction) []row {
	rows = slices.DeleteFunc(rows, row.isComment)
	for i, r := range rows {
		if !r.isTitle(rows[i+1:], transactions) {
			return rows[i:]
		}
	}
	// With no count at all, a line that seems to name a transaction is the one to report.
	return slices.DeleteFunc(rows, func(r row) bool { return !slices.ContainsFunc(r.cells, dottedName.MatchString) })
}

// isTitle reports whether a row above the data is a title or header, which can be skipped without losing a
// count.
func (r row) isTitle(below []row, transactions []*model.Transaction) bool {
	counted := slices.ContainsFunc(r.cells, func(cell string) bool { return number.MatchString(strings.TrimPrefix(cell, "-")) })
	named := slices.ContainsFunc(r.cells, func(cell string) bool {
		m := dottedName.FindStringSubmatch(cell)
		return m != nil && (counted || matchesAny(transactions, m[1]+".*"))
	})
	if named || r.isEntry() || r.ambiguity != "" {
		return false
	}
	if name, count, ok := r.pair(); ok {
		headerFollows := len(below) > 0 && !slices.ContainsFunc(below[0].cells, number.MatchString) && slices.ContainsFunc(below, row.isEntry)
		return (headerFollows || year.MatchString(count)) && !matchesAny(transactions, "*."+name) && !matchesAny(transactions, name+".*")
	}
	return true
}
