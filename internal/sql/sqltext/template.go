package sqltext

import (
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
)

// HoleKind tells what may stand in a gap of a text that the application builds.
type HoleKind uint8

// The kinds of hole.
const (
	// NumberHole is a number.
	NumberHole HoleKind = iota
	// DataHole is a string that the application did not write itself.
	DataHole
	// ShiftHole is no text. It marks where placeholders may be missing, so that the later ones have unknown numbers.
	ShiftHole
	// ListHole is any run of literals, placeholders and commas.
	ListHole
	// CodeHole is text that the analysis lost track of. It may be SQL.
	CodeHole
	// QuoteHole is a CodeHole that may also close the string in which it stands.
	QuoteHole
)

// Hole is a gap in a template.
type Hole struct {
	Kind  HoleKind
	Value Value
	// FromCaller is set if the callers of the analysed method decide the text.
	FromCaller bool
}

// Template is SQL text with holes. Text has a Gap for each of them.
type Template struct {
	Text  string
	Holes []Hole
}

// Gap marks a hole. It is no UTF-8, so it cannot come from a source file.
const Gap = "\xff"

func (t Template) String() string { return strings.ReplaceAll(t.Text, Gap, "…") }

// Verb returns the first word in upper case, or "" if that is not known.
func (t Template) Verb() string {
	for token := range dialect.Scan(t.Text) {
		if token.Kind == sqllex.Word && !strings.Contains(token.Text, Gap) {
			return strings.ToUpper(token.Text)
		}
		if token.Text != "(" {
			break
		}
	}
	return ""
}

// Placeholders counts the question marks outside strings and comments.
func (t Template) Placeholders() int {
	n := 0
	for token := range dialect.Scan(t.Text) {
		if token.Text == "?" {
			n++
		}
	}
	return n
}

// Malformed reports whether no server takes the statement, whatever fills the holes. Such variants
// come from branches that the application never combines.
func (t Template) Malformed() bool {
	if slices.ContainsFunc(t.Holes, func(h Hole) bool { return h.Kind != NumberHole }) {
		return false
	}
	tokens, depth := Lex(t.Text), 0
	for i, token := range tokens {
		switch next := tokens.At(i + 1); {
		case token.Is("("):
			depth++
		case token.Is(")"):
			depth--
		case token.Is("WHERE", "AND", "OR") && (next.Text == "" || next.Is("WHERE", "AND", "OR", "ORDER", "GROUP", "LIMIT", ")")),
			token.Is("WHERE") && tokens[:i].Find("WHERE") >= 0 && tokens[1:i].Find("SELECT", ";", "(") < 0,
			token.Is("AND") && tokens[0].Is("SELECT", "DELETE") && tokens[:i].Find("FROM") >= 0 && tokens[1:i].Find("WHERE", "ON", "HAVING", "BY", "(", "SELECT", "FOR", ":") < 0 &&
				!tokens.At(tokens.Find("FROM")-1).Is("."):
			return true
		}
	}
	return depth != 0
}

// Slot is what one placeholder of a filled template stands for.
type Slot struct {
	// Index counts the application's own placeholders from 1. It is 0 where Value applies.
	Index int
	Value Value
}

// Filled is a template in which a placeholder stands for each pasted literal.
type Filled struct {
	Tokens sqllex.Tokens
	Slots  []Slot
	// Pasted is set if a string was taken for a literal, which assumes that nobody injects SQL.
	Pasted bool
	// Unclear lists the holes that stand where no literal belongs. If there are any, the statement is not known.
	Unclear []Hole
}

// Fill turns the holes that stand for literals into placeholders.
func (t Template) Fill() Filled {
	f := filler{tokens: Lex(t.Text), template: t}
	for f.at = 0; f.at < len(f.tokens); f.at++ {
		f.token()
	}
	return f.Filled
}

// filler walks a template's tokens once, copies those without holes, and decides for each hole by
// its neighbours whether it is a literal:
//
//	WHERE id = …          a placeholder, since only a value can follow the sign
//	WHERE name = '%…%'    a placeholder with an unknown value
//	WHERE id IN (…)       one placeholder for the whole list
//	ORDER BY …            unclear, since it may be any SQL
type filler struct {
	Filled
	template Template
	tokens   sqllex.Tokens
	at       int
	// bound counts the application's own placeholders so far.
	bound int
	// shifted is set once a list of unknown length makes the numbers of later placeholders unknown.
	shifted bool
	// lists has, for each open parenthesis, the keyword that introduces it.
	lists []string
}

func (f *filler) token() {
	t := f.tokens[f.at]
	holes := f.holesIn(t, t)
	switch {
	case t.Text == "(" && f.tokens.At(f.at-1).Is("IN") && f.list():
	case t.Text == "?":
		f.bound++
		if f.shifted {
			f.placeholder(t, Slot{})
		} else {
			f.placeholder(t, Slot{Index: f.bound})
		}
	case t.Text == Gap && holes[0].Kind == ShiftHole:
		f.shifted = true
	case len(holes) == 0:
		f.track(t)
		f.Tokens = append(f.Tokens, t)
	case t.Kind == sqllex.Quoted:
		f.quoted(t, holes)
	case t.Text == Gap && holes[0].Kind == NumberHole:
		f.placeholder(t, Slot{Value: holes[0].Value})
	case t.Text == Gap && holes[0].Kind == DataHole && f.literalBelongs():
		// A library may have built it of placeholders.
		f.Pasted, f.shifted = true, f.shifted || holes[0].Value.Kind != Input
		f.placeholder(t, Slot{Value: unquoted(holes[0].Value)})
	default:
		f.Unclear = append(f.Unclear, holes...)
	}
}

// unquoted describes a string pasted with no quotes, which the server reads as a number.
func unquoted(v Value) Value {
	v.Form = AnyForm
	return v
}

func (f *filler) quoted(t sqllex.Token, holes []Hole) {
	var slot Slot
	if t.Text[1:] == Gap+t.Text[:1] && holes[0].Kind <= DataHole {
		slot.Value = holes[0].Value
	}
	closes := len(t.Text) < 3 || t.Text[len(t.Text)-1] != t.Text[0] || slices.ContainsFunc(holes, func(h Hole) bool { return h.Kind == QuoteHole })
	// Under ANSI_QUOTES, double quotes enclose a name.
	names := t.Text[0] == '"' && !f.literalBelongs() && (len(f.lists) == 0 || f.lists[len(f.lists)-1] != "in")
	if closes || names {
		f.Unclear = append(f.Unclear, holes...)
	}
	f.Pasted = f.Pasted || slices.ContainsFunc(holes, func(h Hole) bool { return h.Kind != NumberHole })
	// N'…' is still one literal.
	if before := f.Tokens.At(len(f.Tokens) - 1); before.Is("N") && before.End() == t.Offset {
		f.Tokens = f.Tokens[:len(f.Tokens)-1]
	}
	f.placeholder(t, slot)
}

func (f *filler) placeholder(t sqllex.Token, slot Slot) {
	f.Tokens = append(f.Tokens, sqllex.Token{Kind: sqllex.Punctuation, Text: "?", Offset: t.Offset})
	f.Slots = append(f.Slots, slot)
}

func (f *filler) holesIn(first, last sqllex.Token) []Hole {
	if len(f.template.Holes) == 0 {
		return nil
	}
	text := f.template.Text
	before := strings.Count(text[:first.Offset], Gap)
	return f.template.Holes[before : before+strings.Count(text[first.Offset:last.End()], Gap)]
}

// list replaces an IN list of unknown length by one unknown value.
func (f *filler) list() bool {
	end := f.tokens.Closing(f.at)
	if end == len(f.tokens) {
		return false
	}
	inside, open := f.tokens[f.at+1:end], false
	for _, t := range inside {
		for _, h := range f.holesIn(t, t) {
			if h.Kind == QuoteHole || h.Kind == CodeHole && t.Kind != sqllex.Quoted {
				return false
			}
			open = open || h.Kind == ListHole || h.Kind == DataHole && t.Kind != sqllex.Quoted
		}
	}
	// An empty list or a stray comma is a variant that no run builds, or that the server refuses.
	malformed := slices.ContainsFunc(inside.Items(), func(item sqllex.Tokens) bool { return len(item) == 0 || len(item) > 1 && item.Find("?") >= 0 })
	if !open && !malformed || !IsList(inside.String()) {
		return false
	}
	f.Pasted = f.Pasted || slices.ContainsFunc(f.holesIn(f.tokens[f.at], f.tokens[end]), func(h Hole) bool { return h.Kind == DataHole })
	f.Tokens = append(f.Tokens, f.tokens[f.at])
	f.placeholder(f.tokens[f.at], Slot{})
	f.Tokens = append(f.Tokens, f.tokens[end])
	f.at, f.shifted = end, true
	return true
}

// IsList reports whether the text has nothing but literals, placeholders, gaps and commas.
func IsList(text string) bool {
	for t := range dialect.Scan(text) {
		closed := t.Kind == sqllex.Quoted && len(t.Text) > 1 && t.Text[len(t.Text)-1] == t.Text[0]
		if !closed && !t.Is("?", ",", "-", "NULL") && strings.Trim(strings.ReplaceAll(t.Text, Gap, ""), "0123456789") != "" {
			return false
		}
	}
	return true
}

// track keeps lists up to date. In VALUES (…), (…) each row counts as introduced by VALUES.
func (f *filler) track(t sqllex.Token) {
	switch t.Text {
	case "(":
		keyword := f.tokens.At(f.at - 1).Name()
		if keyword == "," && f.tokens.At(f.at-2).Text == ")" && len(f.lists) == 0 && f.tokens[:f.at].Find("VALUES", "VALUE") >= 0 {
			keyword = "values"
		}
		f.lists = append(f.lists, keyword)
	case ")":
		f.lists = f.lists[:max(len(f.lists)-1, 0)]
	}
}

// literalBelongs reports whether only a value, and no name or clause, can come at this place.
func (f *filler) literalBelongs() bool {
	before, second, after := f.tokens.At(f.at-1), f.tokens.At(f.at-2), f.tokens.At(f.at+1)
	switch {
	case after.Is(".", "("):
		return false
	case before.Is("=", "<", ">", "LIKE", "BETWEEN", "LIMIT", "OFFSET", "INTERVAL", "+", "-"):
		return true
	case before.Is("AND") && f.tokens.At(f.at-3).Is("BETWEEN"), before.Is(",") && f.tokens.At(f.at-3).Is("LIMIT"):
		return true
	case before.Is("(") && second.Is("VALUES", "VALUE") && after.Is(")"):
		return false // the whole row
	}
	return before.Is("(", ",") && len(f.lists) > 0 && slices.Contains([]string{"values", "value"}, f.lists[len(f.lists)-1])
}
