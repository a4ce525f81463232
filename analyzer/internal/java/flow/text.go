package flow

// A text is a string that is known but for some holes. A hole says what kind of thing fills it, and which
// input that is, if any:
//
//	"SELECT * FROM t WHERE id = " + id       // a number hole with the input id
//	"SELECT * FROM t ORDER BY " + build()    // a code hole, if build is not followed
//
// Holes are encoded inside the Go string, so that texts compare and concatenate as plain strings. A hole is
// holeStart, its fields, and sqltext.Gap. Each byte of the fields is written as four of the bytes 0xF8 to
// 0xFB, which no UTF-8 has, so a search for a Java string never matches inside a hole.
//
// A text that ends in a code hole stands for every string that starts like it. One that ends in a list hole
// stands for those that go on with literals, placeholders and commas. Widening uses these two.

import (
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// The bytes that encode a hole.
const (
	holeStart = "\xfe"
	firstCode = 0xF8
)

// maxTextSize bounds a string in bytes, holes included.
const maxTextSize = 1 << 16

var (
	codeHole = encodeHole(sqltext.Hole{Kind: sqltext.CodeHole})
	listHole = encodeHole(sqltext.Hole{Kind: sqltext.ListHole})
)

func encodeHole(h sqltext.Hole) string {
	fields := []byte{byte(h.Kind), byte(h.Value.Kind), byte(h.Value.Source), byte(h.Value.Form), 0}
	if h.FromCaller {
		fields[4] = 1
	}
	encoded := []byte(holeStart)
	for _, b := range append(fields, h.Value.Text...) {
		encoded = append(encoded, firstCode+b>>6, firstCode+b>>4&3, firstCode+b>>2&3, firstCode+b&3)
	}
	return string(encoded) + sqltext.Gap
}

func decodeHole(encoded string) sqltext.Hole {
	f := make([]byte, len(encoded)/4)
	for i := range f {
		f[i] = encoded[4*i]&3<<6 | encoded[4*i+1]&3<<4 | encoded[4*i+2]&3<<2 | encoded[4*i+3]&3
	}
	v := sqltext.Value{Kind: sqltext.ValueKind(f[1]), Source: model.Source(f[2]), Form: sqltext.Form(f[3]), Text: string(f[5:])}
	return sqltext.Hole{Kind: sqltext.HoleKind(f[0]), Value: v, FromCaller: f[4] == 1}
}

// rewrite maps the literal pieces and the holes of a text.
func rewrite(s string, piece func(string) string, gap func(sqltext.Hole) string) string {
	var b strings.Builder
	for {
		before, rest, found := strings.Cut(s, holeStart)
		b.WriteString(piece(before))
		if !found {
			return b.String()
		}
		var encoded string
		encoded, s, _ = strings.Cut(rest, sqltext.Gap)
		b.WriteString(gap(decodeHole(encoded)))
	}
}

func unchanged(s string) string { return s }

func mapHoles(s string, f func(sqltext.Hole) sqltext.Hole) string {
	return rewrite(s, unchanged, func(h sqltext.Hole) string { return encodeHole(f(h)) })
}

// template decodes a text.
func template(s string) sqltext.Template {
	var t sqltext.Template
	t.Text = rewrite(s, unchanged, func(h sqltext.Hole) string {
		t.Holes = append(t.Holes, h)
		return sqltext.Gap
	})
	return t
}

func hasHoles(s string) bool { return strings.Contains(s, holeStart) }

func itoa(n int64) string { return strconv.FormatInt(n, 10) }

// truncate shortens a text to at most n bytes without splitting a hole.
func truncate(s string, n int) string {
	s = s[:n]
	if open := strings.LastIndex(s, holeStart); open > strings.LastIndex(s, sqltext.Gap) {
		return s[:open]
	}
	return s
}

// concat joins two values that hold only texts.
func concat(left, right value) value {
	if len(left)*len(right) > joinSizes().Texts {
		right = right.commonPrefix()
		if len(left) > joinSizes().Texts {
			left = left.commonPrefix()
		}
	}
	result := make(value, 0, len(left)*len(right))
	for _, a := range left {
		for _, b := range right {
			s := a.text + b.text
			if len(s) > maxTextSize {
				s = outsideQuotes(truncate(s, maxTextSize/2)) + codeHole
			}
			result = append(result, alt{kind: text, text: s})
		}
	}
	return result.bounded()
}

// commonPrefix replaces the texts of a value by their common prefix and a code hole.
func (v value) commonPrefix() value {
	if v.count(text) < 2 {
		return v
	}
	start, seen := "", false
	for _, a := range v {
		if a.kind != text {
			continue
		}
		if !seen {
			start, seen = a.text, true
		}
		n := 0
		for n < len(start) && n < len(a.text) && start[n] == a.text[n] {
			n++
		}
		start = truncate(start, n)
	}
	return append(slices.Clip(v.without(text)), alt{kind: text, text: outsideQuotes(start) + codeHole})
}

// subsumes reports whether a text that ends in a code hole or a list hole already stands for another.
func subsumes(general, s string) bool {
	if start, ok := strings.CutSuffix(general, codeHole); ok {
		return strings.HasPrefix(s, start) && start == outsideQuotes(start)
	}
	start, ok := strings.CutSuffix(general, listHole)
	return ok && strings.HasPrefix(s, start) && isList(s[len(start):])
}

// isList reports whether a text has nothing but literals, placeholders, commas, and holes that cannot be SQL.
func isList(s string) bool {
	t := template(s)
	return sqltext.IsList(t.Text) && !slices.ContainsFunc(t.Holes, isCode)
}

func isCode(h sqltext.Hole) bool { return h.Kind >= sqltext.CodeHole }

// widenTexts replaces the texts that extend a shorter one by that one and a hole. If the texts
// grow in another way, all that is left is that they may be anything.
func (v value) widenTexts() value {
	texts := slices.DeleteFunc(slices.Clone(v), func(a alt) bool { return a.kind != text })
	for i, a := range texts {
		texts[i].text = strings.TrimSuffix(a.text, listHole)
	}
	slices.SortStableFunc(texts, func(a, b alt) int { return len(a.text) - len(b.text) })
	result, grouped := slices.Clip(v.without(text)), false
	for len(texts) > 0 {
		start, tail := strings.TrimSuffix(texts[0].text, codeHole), listHole
		before := len(texts)
		texts = slices.DeleteFunc(texts, func(a alt) bool {
			rest, ok := strings.CutPrefix(a.text, start)
			if ok && !isList(rest) {
				tail = codeHole
			}
			return ok
		})
		grouped = grouped || before-len(texts) > 1
		if outside := outsideQuotes(start); outside != start {
			start, tail = outside, codeHole
		}
		result = append(result, alt{kind: text, text: start + tail})
	}
	if !grouped {
		return append(slices.Clip(v.without(text)), alt{kind: text, text: codeHole})
	}
	return result
}

// outsideQuotes cuts a text back to before a string literal that it leaves open, because a hole
// in quotes is taken for a value.
func outsideQuotes(s string) string {
	if strings.Count(s, "'")%2 == 1 {
		return s[:strings.LastIndexByte(s, '\'')]
	}
	return s
}
