package guard

// This file splits a statement into a shape and values in one pass of the lexer, because drivers paste values
// into the text, and a parse of each statement would cost more than the database's own.
//
// A literal becomes a placeholder only after a token that an expression can follow. Any other stays in the
// shape, where the analysis reads it as a constant. So a wrong guess here costs a place in the cache, or gives a
// shape that is refused and then tried with its literals. It never hides an access.
//
// Two things keep the number of shapes small. A long IN list becomes one placeholder, and each row of an
// INSERT is checked as a statement of its own.

import (
	"iter"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
)

const (
	// longList is the length from which an IN list becomes one placeholder. Only a short list can show the solver
	// that rows differ from each of its values, so one after NOT stays as it is up to longNegatedList.
	longList        = 5
	longNegatedList = 65
)

// shape is a statement without its values.
type shape struct {
	text   []byte
	values []Value
	// rows are those of an INSERT with VALUES.
	rows []span
	// compares is set if the accesses can depend on whether two values are equal, as they do for an upsert that
	// sets its key again, and for a union that lists one value in each branch.
	compares bool
}

// span is a part of a shape: text[from.text:to.text] and values[from.value:to.value].
type span struct{ from, to offset }

type offset struct{ text, value int }

// parenthesis is one that is open.
type parenthesis struct {
	// list is set after IN, and negated after NOT IN.
	list, negated bool
	// sizes is set after a type or a function of time, whose length or precision must be written out.
	sizes bool
	start offset
	// others counts the tokens directly inside it that are neither values nor commas.
	others int
}

// shaper is the state of the pass.
type shaper struct {
	*shape
	Statement
	scanner sqllex.Scanner
	// verbatim is set if only the statement's own placeholders are values, and lists stay as they are.
	verbatim bool
	// last and secondLast are the latest tokens. A value is "?" there.
	last, secondLast sqllex.Token
	open             []parenthesis
	// mayHaveRows is set in an INSERT until it shows that no list of rows can follow, and inRows during that list.
	mayHaveRows, inRows bool
	// hasWith is set once a common table expression may evaluate one list for several rows.
	hasWith bool
}

// scan fills the shape, whose buffers it uses again.
func (sh *shape) scan(st Statement, verbatim bool) {
	*sh = shape{text: sh.text[:0], values: sh.values[:0], rows: sh.rows[:0]}
	var open [8]parenthesis
	s := shaper{shape: sh, Statement: st, scanner: sqllex.Scanner{Text: st.Text}, verbatim: verbatim, open: open[:0]}
	for t, ok := s.scanner.Next(); ok; t, ok = s.scanner.Next() {
		gap := len(s.text) > 0 && t.Offset != s.last.End() && t.Text != "," && t.Text != ")" && s.last.Text != "," && s.last.Text != "("
		// Two minus signs and a later space would start a comment.
		if gap || t.Text == "-" && s.last.Text == "-" {
			s.text = append(s.text, ' ')
		}
		if v, isValue := s.value(t); isValue {
			s.text, s.values = append(s.text, '?'), append(s.values, v)
			t = sqllex.Token{Kind: sqllex.Punctuation, Text: "?", Offset: s.scanner.Offset - 1}
		} else {
			s.keep(t)
		}
		s.secondLast, s.last = s.last, t
	}
}

func (s *shaper) here() offset { return offset{len(s.text), len(s.values)} }

// keep adds a token that is no value.
func (s *shaper) keep(t sqllex.Token) {
	if t.Text == ")" && len(s.open) > 0 {
		s.close()
		return
	}
	if len(s.open) > 0 && t.Text != "," {
		s.open[len(s.open)-1].others++
	}
	if len(s.open) == 0 {
		s.followInsert(t)
	}
	switch {
	case t.Text == "(":
		s.open = append(s.open, parenthesis{
			list: s.last.Is("IN"), negated: s.secondLast.Is("NOT"), start: s.here(),
			sizes: s.last.Kind == sqllex.Word && s.last.Is("CHAR", "NCHAR", "VARCHAR", "BINARY", "DECIMAL", "FLOAT", "DOUBLE", "DATETIME", "TIME",
				"NOW", "SYSDATE", "CURTIME", "CURRENT_TIME", "CURRENT_TIMESTAMP", "LOCALTIME", "LOCALTIMESTAMP", "UTC_TIME", "UTC_TIMESTAMP"),
		})
	case t.Is("NOT") && s.Dialect.has("HIGH_NOT_PRECEDENCE") && (s.expectsExpression(Value{}) || s.last.Is("NOT", "XOR", "!", "&", "|")):
		t.Text = "!" // the parser knows only the default mode, in which this binds as tightly
	case t.Text == "|" && s.last.Text == "|" && s.Dialect.has("PIPES_AS_CONCAT"):
		s.text, t.Text = s.text[:len(s.text)-1], "^" // so does this, and nothing is concluded from it either
	case t.Kind == sqllex.Word:
		s.hasWith = s.hasWith || t.Is("WITH")
		s.compares = s.compares || t.Is("DUPLICATE", "UNION")
	case t.Kind == sqllex.Quoted && t.Text[0] == '"' && s.Dialect.has("ANSI_QUOTES"):
		t.Text = sqllex.Quote(t.Unquoted())
	}
	s.text = append(s.text, t.Text...)
}

// followInsert looks at the tokens outside parentheses for INSERT … VALUES (…), (…).
func (s *shaper) followInsert(t sqllex.Token) {
	switch {
	case len(s.text) == 0:
		s.mayHaveRows = t.Is("INSERT", "REPLACE")
	case !s.mayHaveRows, t.Text == "," || t.Text == "(":
	case t.Is("VALUES", "VALUE"):
		s.rows, s.inRows = s.rows[:0], true // an earlier one was the table's name
	default:
		s.inRows, s.mayHaveRows = false, !t.Is("SELECT", "WITH", "SET", "ON", "UNION", "EXCEPT", "INTERSECT", "RETURNING")
	}
}

// close ends the innermost parenthesis.
func (s *shaper) close() {
	p := s.open[len(s.open)-1]
	s.open = s.open[:len(s.open)-1]
	items := s.values[p.start.value:]
	if p.others == 0 && p.list && !s.hasWith && !s.verbatim && len(items) >= longList && (!p.negated || len(items) >= longNegatedList) {
		// NULL equals nothing, so it adds no rows to the list.
		list := slices.DeleteFunc(slices.Clone(items), func(v Value) bool { return v.kind == null })
		if len(list) > 0 && !slices.ContainsFunc(list, func(v Value) bool { return v.kind != list[0].kind }) {
			s.text, s.values = append(s.text[:p.start.text], "(?"...), append(s.values[:p.start.value], Value{kind: list[0].kind, list: list})
		}
	}
	s.text = append(s.text, ')')
	if len(s.open) == 0 && s.inRows {
		s.rows = append(s.rows, span{p.start, s.here()})
	}
}

// value reads the placeholder or literal that starts with t, if there is one.
func (s *shaper) value(t sqllex.Token) (v Value, ok bool) {
	if t.Text == "?" {
		if len(s.Arguments) > 0 {
			v, s.Arguments = s.Arguments[0], s.Arguments[1:]
		}
		return v, true
	}
	if s.verbatim {
		return v, false
	}
	ahead := s.scanner
	v, ok = s.literal(t, &ahead)
	if !ok || !s.expectsExpression(v) {
		return v, false
	}
	s.scanner = ahead
	return v, true
}

// literal reads a literal, and leaves the scanner after it.
func (s *shaper) literal(t sqllex.Token, scanner *sqllex.Scanner) (Value, bool) {
	rest := s.Text[t.Offset:]
	switch c := rest[0]; {
	case t.Kind == sqllex.Quoted:
		return s.quotation(text, t, scanner)
	case strings.HasPrefix(t.Text, "0x") && len(t.Text) > 2:
		return Value{kind: hexadecimal, text: t.Text[2:], encoding: hexDigits}, strings.Trim(t.Text[2:], "0123456789abcdefABCDEF") == ""
	case c == '-' || c == '.' || '0' <= c && c <= '9':
		size := numberSize(rest)
		scanner.Offset = t.Offset + size
		return Number(rest[:size]), size > 0
	case t.Kind != sqllex.Word:
	case t.Is("NULL"):
		return Null(), true
	case t.Is("X", "N") && strings.HasPrefix(rest[1:], "'"), c == '_' && t.Is("_binary", "_utf8", "_utf8mb3", "_utf8mb4"):
		next, _ := scanner.Next()
		switch {
		case next.Kind != sqllex.Quoted:
		case t.Is("X"):
			return Value{kind: hexadecimal, text: next.Unquoted(), encoding: hexDigits}, true
		case t.Is("_binary"):
			return s.quotation(byteString, next, scanner)
		default:
			return s.quotation(unicodeText, next, scanner)
		}
	}
	return Value{}, false
}

// quotation returns the string in a quoted token. It leaves one that the next token continues to the parser.
func (s *shaper) quotation(k kind, t sqllex.Token, scanner *sqllex.Scanner) (Value, bool) {
	ahead := *scanner
	next, _ := ahead.Next()
	isName := t.Text[0] == '"' && s.Dialect.has("ANSI_QUOTES")
	closed := len(t.Text) > 1 && t.Text[len(t.Text)-1] == t.Text[0]
	return Value{kind: k, text: t.Text, encoding: quoted}, closed && !isName && next.Kind != sqllex.Quoted
}

// numberSize returns the length of the number with which a text starts, or 0. A name may start with digits too.
func numberSize(text string) int {
	digitsFrom := func(i int) int { return i + countDigits(text[i:]) }
	start := len(text) - len(strings.TrimPrefix(text, "-"))
	end := digitsFrom(start)
	if strings.HasPrefix(text[end:], ".") {
		end = digitsFrom(end + 1)
	}
	if end == start || text[start:end] == "." {
		return 0
	}
	if end+1 < len(text) && text[end]|0x20 == 'e' {
		first := end + 1
		if text[first] == '-' || text[first] == '+' {
			first++
		}
		if digitsFrom(first) > first {
			end = digitsFrom(first)
		}
	}
	if end < len(text) {
		if next, _ := sqllex.MySQL.Lexeme(text[end:min(end+1, len(text))]); next.Kind == sqllex.Word {
			return 0
		}
	}
	return end
}

// expectsExpression reports whether a placeholder for the value could follow the latest token.
func (s *shaper) expectsExpression(v Value) bool {
	switch s.last.Text {
	case "(", ",":
		return len(s.open) == 0 || v.kind != integer || !s.open[len(s.open)-1].sizes
	case "=", "<", "+", "-", "*", "/", "%":
		return true
	case ">":
		// So must the path after -> and ->>.
		return !strings.HasSuffix(s.Text[:s.last.End()], "->") && !strings.HasSuffix(s.Text[:s.last.End()], "->>")
	}
	return s.last.Kind == sqllex.Word &&
		s.last.Is("AND", "OR", "SELECT", "WHERE", "ON", "LIMIT", "OFFSET", "BETWEEN", "LIKE", "REGEXP", "WHEN", "THEN", "ELSE", "INTERVAL", "HAVING")
}

// statements yields the text and values of the shape, or of each of its rows as an INSERT of its own. They are
// valid only until the next.
func (sh *shape) statements() iter.Seq2[[]byte, []Value] {
	return func(yield func([]byte, []Value) bool) {
		if len(sh.rows) < 2 {
			yield(sh.text, sh.values)
			return
		}
		first, last := sh.rows[0].from, sh.rows[len(sh.rows)-1].to
		text, values := slices.Clone(sh.text[:first.text]), slices.Clone(sh.values[:first.value])
		for _, row := range sh.rows {
			text = append(append(text[:first.text], sh.text[row.from.text:row.to.text]...), sh.text[last.text:]...)
			values = append(append(values[:first.value], sh.values[row.from.value:row.to.value]...), sh.values[last.value:]...)
			if !yield(text, values) {
				return
			}
		}
	}
}
