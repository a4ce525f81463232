package config

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/model"
	"elia/internal/textfile"
)

const trafficRemedy = "Give each line a transaction and its count, as in Shop.order,1200."

// trafficRow is a line with its empty cells left out.
type trafficRow struct {
	line  int
	cells []string
}

// ReadTraffic replaces the weights by the counts in a CSV file. Its error is a *model.InputError.
func (c *Config) ReadTraffic(path string) error {
	fail := func(line int, cause string) error {
		return &model.InputError{Position: model.Position{File: path, Line: line}, Cause: cause, Remedy: trafficRemedy}
	}
	text, err := textfile.Read(path)
	if unreadable, ok := errors.AsType[*fs.PathError](err); ok {
		return fail(0, "cannot read the weights: "+unreadable.Err.Error())
	} else if strings.HasPrefix(text, "PK\x03\x04") || strings.ContainsRune(text, 0) {
		return fail(0, "this is not text; save the sheet as CSV")
	}
	rows, err := bestRows(text)
	if broken, ok := errors.AsType[*csv.ParseError](err); ok {
		return fail(broken.StartLine, broken.Err.Error())
	}
	// Titles and a header come before the first line that has a count.
	first := slices.IndexFunc(rows, func(r trafficRow) bool { _, _, ok := r.pair(); return ok })
	if first < 0 {
		return fail(0, "no line has a transaction and a count")
	}
	for first > 0 && rows[first-1].namesTransaction() {
		first--
	}
	rows, c.weights = rows[first:], nil
	for _, r := range rows {
		name, count, ok := r.pair()
		switch {
		case summary.MatchString(r.cells[0]):
			continue
		case !ok:
			return fail(r.line, fmt.Sprintf("%q is not a transaction and a count of 0 or more", strings.Join(r.cells, ", ")))
		}
		value, ok := parseCount(count, rows)
		if !ok {
			return fail(r.line, fmt.Sprintf("cannot tell which number %q is; write it without separators", count))
		}
		if i := slices.IndexFunc(c.weights, func(w weight) bool { return w.pattern == name }); i >= 0 {
			c.weights[i].value += value
		} else {
			c.weights = append(c.weights, weight{name, value, model.Position{File: path, Line: r.line}})
		}
	}
	return nil
}

var (
	number = regexp.MustCompile(`^\+?(\d[\d.,' ’\x{a0}\x{202f}]*|[.,]\d+)([eE][+-]?\d{1,2})?$`)
	// summary is a line under the data. No transaction's name lacks a dot.
	summary         = regexp.MustCompile(`(?i)^(#.*|(grand )?totals?:?|sum|summe|gesamt)$`)
	transactionName = regexp.MustCompile(`^[\pL_$*][\pL\pN_$*]*(\.[\pL\pN_$*<>]+)+($|[(,;\t])`)
	fraction        = regexp.MustCompile(`^(0[.,]\d+|\d*[.,](\d{1,2}|\d{4,})|\d{4,}[.,]\d+)$`)
	grouped         = regexp.MustCompile(`^[1-9]\d{0,2}((,\d{2,3})*,\d{3}|(\.\d{3})+)$`)
)

// pair takes the first two cells in either order. Remarks may follow, but no second number.
func (r trafficRow) pair() (name, count string, ok bool) {
	if len(r.cells) < 2 || slices.ContainsFunc(r.cells[2:], number.MatchString) {
		return "", "", false
	}
	if name, count = r.cells[0], r.cells[1]; number.MatchString(name) {
		name, count = count, name
	}
	return name, count, number.MatchString(count) && !number.MatchString(name)
}

func (r trafficRow) namesTransaction() bool { return transactionName.MatchString(r.cells[0]) }

// parseCount reads 1,234 and 1.234 as thousands, since counts are whole, unless another line has a fraction with that mark.
func parseCount(text string, rows []trafficRow) (float64, bool) {
	digits := strings.NewReplacer("+", "", " ", "", "'", "", "’", "", "\u00a0", "", "\u202f", "").Replace(text)
	whole, exponent, scientific := strings.Cut(strings.ToLower(digits), "e")
	rest := ""
	if last := strings.LastIndexAny(whole, ".,"); last >= 0 && (scientific || !grouped.MatchString(whole)) {
		whole, rest = whole[:last], "."+whole[last+1:]
	} else if last >= 0 && slices.ContainsFunc(rows, func(r trafficRow) bool {
		_, other, _ := r.pair()
		return fraction.MatchString(other) && strings.Contains(other, whole[last:last+1])
	}) {
		whole, rest = whole[:last], "."+whole[last+1:]
	}
	if strings.ContainsAny(whole, ".,") && !grouped.MatchString(whole) {
		return 0, false
	}
	if scientific {
		rest += "e" + exponent
	}
	value, err := strconv.ParseFloat(strings.NewReplacer(",", "", ".", "").Replace(whole)+rest, 64)
	return value, err == nil
}

// bestRows splits by the separator that gives the most pairs.
func bestRows(text string) (best []trafficRow, err error) {
	most := -1
	for _, separator := range "\t;|," {
		rows, broken := splitRows(text, separator)
		pairs := 0
		for _, r := range rows {
			if _, _, ok := r.pair(); ok {
				pairs++
			}
		}
		if pairs > most {
			best, err, most = rows, broken, pairs
		}
	}
	return best, err
}

func splitRows(text string, separator rune) (rows []trafficRow, err error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = separator, -1, true, separator != '\t'
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return rows, err
		}
		var r trafficRow
		r.line, _ = reader.FieldPos(0)
		for _, cell := range record {
			// Typed by hand, a signature has no quotes around its commas.
			if last := len(r.cells) - 1; last >= 0 && transactionName.MatchString(r.cells[last]) && strings.Count(r.cells[last], "(") > strings.Count(r.cells[last], ")") {
				r.cells[last] += "," + strings.TrimSpace(cell)
			} else if cell = strings.TrimSpace(cell); cell != "" {
				r.cells = append(r.cells, cell)
			}
		}
		if len(r.cells) > 0 {
			rows = append(rows, r)
		}
	}
}
