package codegen

// Instrumenting wraps the body of each transaction's method, on the lines of its own braces:
//
//	void add(int cart) { elia.shim.Elia.enter("Carts.add", cart); try {
//		…
//	} finally { elia.shim.Elia.exit(); } }
//
// The analysis saw the sources after filters and \u escapes had been replaced, so its offsets do not
// hold in the stored file. It gives an anchor instead, the brace with the rest of its line, which
// locate finds again. The edits are ASCII, so a file keeps its encoding.

import (
	"fmt"
	"maps"
	"regexp"
	"strings"
	"unicode/utf16"

	"elia/analyzer/model"
	"elia/internal/text/textfile"
	"elia/optimizer"
)

const shimClass = "elia.shim.Elia"

// Sources gives the instrumenter the application's files as they are stored.
type Sources interface {
	Open(path string) (*textfile.Original, error)
}

// Refusal is a transaction that does not announce itself.
type Refusal struct {
	Transaction *model.Transaction
	Reason      string
}

// Instrumented is the change to an application's sources.
type Instrumented struct {
	// Edits maps each file's path to its edits. None adds or removes a line.
	Edits   map[string][]textfile.Edit
	Refused []Refusal
}

// Instrument makes each transaction announce itself. The analysis must have been asked for bodies.
func Instrument(app *model.Application, plan *optimizer.Plan, sources Sources) (*Instrumented, error) {
	out := &Instrumented{Edits: map[string][]textfile.Edit{}}
	for _, v := range plan.Transactions {
		body, path := v.Transaction.Body, v.Transaction.Position.File
		reason := body.Obstacle
		if reason == "" {
			file, err := sources.Open(path)
			if err != nil {
				return nil, err
			}
			var edits []textfile.Edit
			edits, reason = announce(v, file.Text)
			out.Edits[path] = append(out.Edits[path], edits...)
		}
		if reason != "" {
			out.Refused = append(out.Refused, Refusal{v.Transaction, reason})
		}
	}
	for _, anchor := range app.Connects {
		file, err := sources.Open(anchor.Position.File)
		if err != nil {
			return nil, err
		}
		// Without this edit the call still works once any transaction has been entered.
		if at, ok := locate(file.Text, anchor); ok {
			out.Edits[anchor.Position.File] = append(out.Edits[anchor.Position.File], textfile.Edit{Start: at, End: at + len(anchor.Text), New: shimDriver})
		}
	}
	maps.DeleteFunc(out.Edits, func(_ string, edits []textfile.Edit) bool { return len(edits) == 0 })
	return out, nil
}

func announce(v *optimizer.Verdict, text string) (edits []textfile.Edit, obstacle string) {
	body := v.Transaction.Body
	arguments := []string{javaString(v.Transaction.Name)}
	for _, input := range routedInputs(v) {
		expression := keyInJava(input, body)
		if expression == "" {
			return nil, "its key " + input.Name + " comes from the HTTP request, and the method has not exactly one as a parameter or in a field; pass it the key"
		}
		arguments = append(arguments, expression)
	}
	opening := fmt.Sprintf(" %s.enter(%s); try {", shimClass, strings.Join(arguments, ", "))
	closing := "} finally { " + shimClass + ".exit(); } "
	open, foundOpen := locate(text, body.Open)
	end, found := locate(text, body.Close)
	if body.Monitor != "" {
		// The token must be taken before the monitor, which its holder may need.
		at, ok := locate(text, body.Synchronized)
		edits, found = append(edits, textfile.Edit{Start: at, End: at + len(body.Synchronized.Text)}), found && ok
		opening, closing = opening+" synchronized ("+javaASCII(body.Monitor)+") {", "} "+closing
	}
	if !found || !foundOpen {
		return nil, "a filter's token or a \\u escape hides where its body begins or ends; put the braces on lines without them"
	}
	return append(edits, textfile.Edit{Start: open + 1, End: open + 1, New: opening}, textfile.Edit{Start: end, End: end, New: closing}), ""
}

// keyInJava returns Java for the value that an input has on entry, or "".
func keyInJava(input model.Input, body *model.Body) string {
	switch holder := body.Request; input.Source {
	case model.FromRequest:
		return readFromRequest("parameter", holder, strings.TrimPrefix(input.Name, "request:"))
	case model.FromSession:
		if body.Session != nil {
			holder = body.Session
		}
		return readFromRequest("attribute", holder, strings.TrimPrefix(input.Name, "session:"))
	default:
		return fieldAccess(strings.Split(input.Name, "."))
	}
}

func readFromRequest(method string, holder []string, name string) string {
	if holder == nil {
		return ""
	}
	return fmt.Sprintf("%s.%s(%s, %s)", shimClass, method, fieldAccess(holder), javaString(name))
}

func fieldAccess(path []string) string {
	if len(path) == 1 {
		return javaASCII(path[0])
	}
	return fmt.Sprintf("%s.field(%s, %s)", shimClass, javaASCII(path[0]), javaStrings(path[1:]))
}

var lineEnd = regexp.MustCompile("\r\n|\r|\n")

// locate finds an anchor in a file's own text. Filters and escapes keep the number of lines, but may
// change a line on either side of the anchor. So it tries the unchanged start of the line, then its
// unchanged end, and last the same occurrence of the text if the line still has as many.
func locate(text string, a model.Anchor) (offset int, found bool) {
	ends := append(lineEnd.FindAllStringIndex(text, -1), []int{len(text), len(text)})
	if len(ends) != a.Lines {
		return 0, false
	}
	if a.Position.Line > 1 {
		offset = ends[a.Position.Line-2][1]
	}
	line := text[offset:ends[a.Position.Line-1][0]]
	switch earlier := strings.Count(a.Before, a.Text); {
	case strings.HasPrefix(line, a.Before+a.Text):
		return offset + len(a.Before), true
	case strings.HasSuffix(line, a.Text+a.After):
		return offset + len(line) - len(a.Text+a.After), true
	case strings.Count(line, a.Text) == earlier+1+strings.Count(a.After, a.Text):
		return offset + len(strings.Join(strings.Split(line, a.Text)[:earlier+1], a.Text)), true
	}
	return 0, false
}

// javaString spells a literal. Control characters are in octal, since Java would take \u000a for a line end.
func javaString(s string) string {
	var b strings.Builder
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		// Ant would replace what stands between two @ signs.
		case r < ' ' || r == '@':
			fmt.Fprintf(&b, `\%03o`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + javaASCII(b.String()) + `"`
}

func javaStrings(texts []string) string {
	literals := make([]string, len(texts))
	for i, text := range texts {
		literals[i] = javaString(text)
	}
	return strings.Join(literals, ", ")
}

// javaASCII makes code mean the same in a file of any encoding.
func javaASCII(code string) string {
	var b strings.Builder
	for _, unit := range utf16.Encode([]rune(code)) {
		if unit < 0x7f {
			b.WriteByte(byte(unit))
		} else {
			fmt.Fprintf(&b, `\u%04x`, unit)
		}
	}
	return b.String()
}
