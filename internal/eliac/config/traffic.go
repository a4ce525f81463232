package config

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/model"
	"elia/internal/text/textfile"
)

// trafficFile is a CSV file of transactions and counts.
type trafficFile struct {
	path string
	// decodings has its text in each encoding that it may have, the likeliest first.
	decodings []string
}

// codePages are those that spreadsheets save in. A short file has too little text to guess its encoding from,
// so each is tried until the names match.
var codePages = []string{
	"windows-1252", "gbk", "windows-1250", "windows-1251", "windows-1253", "windows-1254", "windows-1257",
	"shift_jis", "euc-kr", "big5", "macintosh",
}

// ReadTraffic replaces the weights by the counts in a CSV file. encoding is that of the sources, or empty. It
// checks only the file's form; Weights later checks its names against the transactions. Its error is a
// *model.InputError.
func (c *Config) ReadTraffic(path, encoding string) error {
	f := &trafficFile{path: path}
	data, err := os.ReadFile(path)
	if unreadable, ok := errors.AsType[*fs.PathError](err); ok {
		return f.fail(0, "cannot read the weights: "+unreadable.Err.Error())
	}
	for _, name := range append([]string{encoding, ""}, codePages...) {
		decoder, _ := textfile.NewDecoder(name) // the analysis reports an unknown one
		if text, _ := decoder.Decode(data); !slices.Contains(f.decodings, text) {
			f.decodings = append(f.decodings, text)
		}
	}
	if text := f.decodings[0]; strings.HasPrefix(text, "PK\x03\x04") || strings.ContainsRune(text, 0) {
		return f.fail(0, "this is not text; save the sheet as CSV")
	}
	c.traffic = f
	_, err = f.weights(nil)
	return err
}

func (f *trafficFile) fail(line int, cause string) *model.InputError {
	return &model.InputError{
		Position: model.Position{File: f.path, Line: line}, Cause: cause,
		Remedy: "Give each line a transaction and its count, as in Shop.order,1200.",
	}
}

// weights parses the first decoding whose names all match. If there is none, it returns the error of the one
// that got furthest. With no transactions it checks only the form.
func (f *trafficFile) weights(transactions []*model.Transaction) ([]weight, error) {
	var furthest *model.InputError
	for _, text := range f.decodings {
		weights, err := f.parse(text, transactions)
		if err == nil {
			return weights, nil
		}
		if furthest == nil || err.Position.Line > furthest.Position.Line {
			furthest = err
		}
	}
	return nil, furthest
}

func (f *trafficFile) parse(text string, transactions []*model.Transaction) (weights []weight, _ *model.InputError) {
	rows := dataRows(bestRows(text), transactions)
	style := styleOf(rows)
	for _, r := range rows {
		name, count, ok := r.pair()
		value, clear := style.parse(count)
		switch {
		case r.ambiguity != "":
			return nil, f.fail(r.line, r.ambiguity)
		case r.isTotal():
			continue
		case !ok:
			return nil, f.fail(r.line, strconv.Quote(strings.Join(r.cells, ", "))+" is not a transaction and a count of 0 or more")
		case !clear:
			return nil, f.fail(r.line, "cannot tell which number "+strconv.Quote(count)+" is; write it without separators")
		}
		w := weight{name, value, model.Position{File: f.path, Line: r.line}}
		if i := slices.IndexFunc(weights, func(w weight) bool { return w.pattern == name }); i >= 0 {
			weights[i].value += value
			continue
		}
		weights = append(weights, w)
		if transactions != nil && !matchesAny(transactions, name) {
			return nil, w.unmatched(transactions)
		}
	}
	if len(weights) == 0 {
		return nil, f.fail(0, "no line has a transaction and a count")
	}
	return weights, nil
}
