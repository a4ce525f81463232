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
	// doubt says why it may have been split wrongly.
	doubt string
}

var (
	// dottedName finds a name that no word comes before. Its group is the class.
	dottedName = regexp.MustCompile(`^[^\pL_$*]*([\pL_$*][\pL\pN_$*.]*)\.[\pL_$*<][\pL\pN_$*<>]*`)
	totalLabel = regexp.MustCompile(`(?i)^((grand |sub)?total(s|e)?|sum(me|a)?|gesamt\pL*|ergebnis|итого|[合总總][计計])([ :][^.*]*)?$`)
	year       = regexp.MustCompile(`^(19|20)\d\d$`)
)

// pair takes the first two cells in either order. Remarks may follow, but no second number.
func (r row) pair() (name, count string, ok bool) {
	if len(r.cells) < 2 || slices.ContainsFunc(r.cells[2:], number.MatchString) {
		return "", "", false
	}
	if name, count = r.cells[0], r.cells[1]; number.MatchString(name) {
		name, count = count, name
	}
	return name, count, number.MatchString(count) && !number.MatchString(name)
}

// entry reports whether it is a pair whose name could match: one with a dot or a wildcard.
func (r row) entry() bool {
	name, _, ok := r.pair()
	return ok && (dottedName.MatchString(name) || strings.Contains(name, "*"))
}

func (r row) total() bool {
	name, _, _ := r.pair()
	return totalLabel.MatchString(name) || totalLabel.MatchString(r.cells[0]) && !slices.ContainsFunc(r.cells, dottedName.MatchString)
}

// comment tells a line that starts with # from one whose name or count is a spreadsheet's error, such as #N/A.
func (r row) comment() bool {
	datum := func(cell string) bool { return number.MatchString(cell) || dottedName.MatchString(cell) }
	rest, marked := strings.CutPrefix(r.cells[0], "#")
	return marked && (len(r.cells) == 1 || strings.Contains(rest, " ") || datum(rest) || !datum(r.cells[1]))
}

// dataRows drops the comments, and the titles and header that come first.
func dataRows(rows []row, transactions []*model.Transaction) []row {
	rows = slices.DeleteFunc(rows, row.comment)
	for i, r := range rows {
		if !r.title(rows[i+1:], transactions) {
			return rows[i:]
		}
	}
	// With no count at all, a line that seems to name a transaction is the one to report.
	return slices.DeleteFunc(rows, func(r row) bool { return !slices.ContainsFunc(r.cells, dottedName.MatchString) })
}

// title reports whether a line above the data can be passed over and no count be lost.
func (r row) title(below []row, transactions []*model.Transaction) bool {
	counted := slices.ContainsFunc(r.cells, func(cell string) bool { return number.MatchString(strings.TrimPrefix(cell, "-")) })
	named := slices.ContainsFunc(r.cells, func(cell string) bool {
		m := dottedName.FindStringSubmatch(cell)
		return m != nil && (counted || matchesAny(transactions, m[1]+".*"))
	})
	if named || r.entry() || r.doubt != "" {
		return false
	}
	if name, count, ok := r.pair(); ok {
		headerFollows := len(below) > 0 && !slices.ContainsFunc(below[0].cells, number.MatchString) && slices.ContainsFunc(below, row.entry)
		return (headerFollows || year.MatchString(count)) && !matchesAny(transactions, "*."+name) && !matchesAny(transactions, name+".*")
	}
	return true
}
