package mariadb

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// maxCorrections is how many bytes of a statement may go to restoring the numbers in MySQL's JSON.
const maxCorrections = minPacket / 2

// numberCorrections returns arguments for JSON_REPLACE that restore the numbers which MySQL misreads in the
// text of a document: it rounds a long double wrongly, and takes a DECIMAL for a double.
// It leaves out those that do not fit in room bytes.
func numberCorrections(document []byte, room int) (string, error) {
	decoder := json.NewDecoder(bytes.NewReader(document))
	decoder.UseNumber()
	var root any
	if err := decoder.Decode(&root); err != nil {
		return "", err
	}
	var arguments strings.Builder
	var visit func(path []byte, value any)
	visit = func(path []byte, value any) {
		switch v := value.(type) {
		case map[string]any:
			for _, name := range slices.Sorted(maps.Keys(v)) {
				quoted, _ := json.Marshal(name) // a string always encodes
				visit(append(append(path, '.'), quoted...), v[name])
			}
		case []any:
			for i, item := range v {
				visit(fmt.Appendf(path, "[%d]", i), item)
			}
		case json.Number:
			if number := exactLiteral(string(v)); number != "" && arguments.Len()+2*len(path)+len(number) < room {
				fmt.Fprintf(&arguments, ",_utf8mb4 X'%x',%s", path, number)
			}
		}
	}
	visit([]byte("$"), root)
	return arguments.String(), nil
}

// exactLiteral returns SQL for a number as MySQL prints it in JSON, or "" if it reads that back exactly.
func exactLiteral(number string) string {
	if strings.ContainsAny(number, "eE") {
		return number
	}
	_, notSigned := strconv.ParseInt(number, 10, 64)
	if _, notUnsigned := strconv.ParseUint(number, 10, 64); notSigned == nil || notUnsigned == nil {
		return ""
	}
	double, _ := strconv.ParseFloat(number, 64) // the decoder has checked it
	shortest := strconv.FormatFloat(double, 'f', -1, 64)
	if !strings.Contains(shortest, ".") {
		shortest += ".0"
	}
	const exactLength = 16 // 15 digits and a point: one division of two exact doubles
	switch {
	case number != shortest: // only a DECIMAL prints like that
		return number
	case len(strings.TrimPrefix(number, "-")) > exactLength:
		return number + "e0"
	}
	return ""
}
