package flow

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"elia/analyzer/internal/java/library"
	"elia/internal/sql/sqltext"
)

// edit applies a change to a string. What stood in its holes is no longer known to be an input.
func edit(a alt, change func(string) string) value {
	if a.kind != text {
		a.fromCaller = one(a).dependsOnCaller()
		if a.kind != untracked {
			return one(alt{kind: data, fromCaller: a.fromCaller})
		}
		return one(a)
	}
	return textValue(change(mapHoles(a.text, func(h sqltext.Hole) sqltext.Hole {
		if h.Kind != sqltext.NumberHole {
			h.Value = sqltext.Value{}
		}
		return h
	})))
}

// replace models String.replace of a known substring.
func (r *run) replace(a alt, old string, with operand) value {
	return r.stringify(with).flatMap(func(b alt) value {
		if a.kind != text && (mayCloseQuote(b) || library.IsFragment(b.text) || with.has(untracked)) {
			return one(alt{kind: untracked, closesQuote: mayCloseQuote(b) || with.any(mayCloseQuote)})
		}
		v := edit(a, func(s string) string {
			if strings.Count(s, old)*len(b.text) > maxTextSize {
				return codeHole
			}
			return strings.ReplaceAll(s, old, b.text)
		})
		if strings.ContainsAny(old, "-0123456789") {
			return v.withoutInputs() // the pasted numbers change too
		}
		return v
	})
}

var conversion = regexp.MustCompile(`%(?:(\d+)\$)?([-#+ 0,(<]*\d*(?:\.\d+)?)([tT]?[a-zA-Z%])`)

// format models String.format for a pattern that is known.
func (r *run) format(pattern operand, args []operand) value {
	if len(args) == 1 && (args[0].t.Dims > 0 || args[0].any(func(a alt) bool { return a.is(array) })) {
		elements, ok := r.elements(args[0].value)
		if !ok {
			return nil
		}
		args = nil
		for _, element := range elements {
			args = append(args, operand{value: element})
		}
	}
	return r.stringify(pattern).flatMap(func(a alt) value {
		result, from, next := textValue(""), 0, 0
		for _, at := range conversion.FindAllStringSubmatchIndex(a.text, -1) {
			result, from = concat(result, textValue(a.text[from:at[0]])), at[1]
			flags, verb, i := a.text[at[4]:at[5]], a.text[at[6]:at[7]], next
			if at[2] >= 0 {
				i, _ = strconv.Atoi(a.text[at[2]:at[3]])
				i--
			} else if verb != "%" && verb != "n" && !strings.Contains(flags, "<") {
				next++
			}
			piece := textValue(codeHole)
			switch {
			case verb == "%":
				piece = textValue("%")
			case verb == "n":
				piece = textValue("\n")
			case i < 0 || i >= len(args):
			case flags == "" && (verb == "s" || verb == "d"):
				piece = r.stringify(args[i])
			case verb == "f" || verb == "d" || verb == "b":
				piece = textValue(encodeHole(sqltext.Hole{Kind: sqltext.NumberHole}))
			}
			result = concat(result, piece)
		}
		return concat(result, textValue(a.text[from:]))
	})
}

// dropLast cuts n characters off the end of each text. If they are not all known ASCII, the end becomes a
// code hole.
func dropLast(texts value, n int) value {
	return texts.flatMap(func(a alt) value {
		// A list that loses its last separator is still a list.
		if strings.HasSuffix(a.text, listHole) && n <= len(", ") {
			return one(a)
		}
		keep := len(a.text) - n
		if keep < 0 || strings.ContainsFunc(a.text[keep:], func(c rune) bool { return c >= utf8.RuneSelf }) {
			return textValue(outsideQuotes(truncate(a.text, max(len(a.text)-utf8.UTFMax*n, 0))) + codeHole)
		}
		return textValue(a.text[:keep])
	})
}
