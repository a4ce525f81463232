package syntax

// The grammar knows most of Java 21. It rejects some valid code, and misreads a little more. So the parser is
// given a text in which those places are respelled to forms that it reads well:
//
//	import module java.sql;       import static java.sql;
//	check(); super(a);            check(); xxxxx(a);
//	case A _, b.B(final int _)    case x(A _, b.B<>(      int _))
//	@Log(module = "a")            @Log(xxxxxx = "a")
//	(a.b) + c                     ((a.b)) + c
//
// The nodes take their text and their place from the original, so a name that was overwritten comes back by
// itself. Where the shape of the tree changed too, restore.go puts it right.

import (
	"cmp"
	"slices"
	"strings"
)

// insertion is text that the parser reads before an offset of the original.
type insertion struct {
	at   int
	text string
	// start is where the text stands in what the parser reads.
	start int
}

// insertions are in the order of the text.
type insertions []insertion

// original maps an offset of the parser's text to the original. All of an insertion maps to its one place.
func (list insertions) original(offset int) int {
	after, _ := slices.BinarySearchFunc(list, offset, func(in insertion, offset int) int { return cmp.Compare(in.start, offset) })
	if after == 0 {
		return offset
	}
	last := list[after-1]
	return last.at + max(0, offset-last.start-len(last.text))
}

type respeller struct {
	text   string
	tokens []token
	// overwritten is a copy of the text, and keeps its length.
	overwritten []byte
	inserted    insertions
	// annotationsEnd is the index after the last run of annotations, so that each run is read once.
	annotationsEnd int
}

// respell returns the text for the parser, and what was inserted to make it.
func respell(text string) ([]byte, insertions) {
	// The parser takes a NUL for the end of the file, though Java allows one in a literal or a comment.
	r := respeller{text: text, tokens: tokenize(text), overwritten: []byte(strings.ReplaceAll(text, "\x00", "\x01"))}
	// A file may end with the end-of-file mark of DOS.
	if strings.HasSuffix(text, "\x1a") {
		r.overwritten[len(text)-1] = ' '
	}
	for i, t := range r.tokens {
		switch t.kind {
		case name:
			r.name(i)
		case keyword:
			r.keyword(i)
		case number:
			r.number(i)
		case sign:
			r.sign(i)
		case quoted:
		}
	}
	if r.inserted == nil {
		return r.overwritten, nil
	}
	slices.SortStableFunc(r.inserted, func(a, b insertion) int { return cmp.Compare(a.at, b.at) })
	var out []byte
	done := 0
	for i, in := range r.inserted {
		out = append(out, r.overwritten[done:in.at]...)
		r.inserted[i].start = len(out)
		out, done = append(out, in.text...), in.at
	}
	return append(out, r.overwritten[done:]...), r.inserted
}

// at returns the text of a token, or "" past either end.
func (r *respeller) at(i int) string {
	if i < 0 || i >= len(r.tokens) {
		return ""
	}
	return r.text[r.tokens[i].start:r.tokens[i].end]
}

func (r *respeller) is(i int, among ...string) bool { return slices.Contains(among, r.at(i)) }

func (r *respeller) isKind(i int, kind tokenKind) bool {
	return 0 <= i && i < len(r.tokens) && r.tokens[i].kind == kind
}

// skip returns the index after a token, or after the brackets that it opens.
func (r *respeller) skip(i int) int {
	if i >= len(r.tokens) {
		return i + 1
	}
	return max(i, int(r.tokens[i].partner)) + 1
}

// fill overwrites a token with one character, unless it has been blanked.
func (r *respeller) fill(i int, c byte) {
	for at := r.tokens[i].start; at < r.tokens[i].end; at++ {
		if r.overwritten[at] != ' ' {
			r.overwritten[at] = c
		}
	}
}

// blank hides the tokens from one index up to another.
func (r *respeller) blank(from, to int) {
	for i := from; i < to; i++ {
		r.fill(i, ' ')
	}
}

func (r *respeller) insertBefore(i int, text string) {
	r.inserted = append(r.inserted, insertion{at: int(r.tokens[i].start), text: text})
}

func (r *respeller) insertAfter(i int, text string) {
	r.inserted = append(r.inserted, insertion{at: int(r.tokens[i].end), text: text})
}

// name makes a plain identifier of one that the grammar would take for a keyword, or whose letters it lacks.
func (r *respeller) name(i int) {
	var plain bool
	switch word := r.at(i); word {
	case "module":
		if r.is(i-1, "import") && r.isKind(i+1, name) {
			copy(r.overwritten[r.tokens[i].start:], "static")
			return
		}
		plain = !r.declaresModule(i)
	case "open":
		plain = !r.declaresModule(i + 1)
	case "transitive":
		plain = r.is(i+1, ";", ".")
	case "record":
		plain = !r.declaresRecord(i)
	case "sealed":
		plain = r.isKind(i+1, sign) && !r.is(i+1, "@")
	case "yield":
		plain = !r.mayYield(i)
	default:
		plain = strings.ContainsFunc(word, func(c rune) bool { return c < ' ' || c > '~' }) && !keywords[withoutIgnorable(word)]
	}
	if plain {
		r.fill(i, 'x')
	}
}

func (r *respeller) declaresModule(i int) bool {
	return r.is(i, "module") && r.isKind(i+1, name) && r.is(r.skipName(i+1), "{") && !r.is(i-1, "class", "interface", "extends", "implements", ",")
}

func (r *respeller) declaresRecord(i int) bool {
	return r.is(i, "record") && r.isKind(i+1, name) && r.is(i+2, "(", "<")
}

// mayYield reports whether an expression follows a yield. The grammar tells by itself whether a statement can start there.
func (r *respeller) mayYield(i int) bool {
	switch {
	case r.is(i+1, "++", "--"):
		return !r.is(i+2, ";", ")", ",")
	case r.is(i+1, "("):
		// Before Java 14 this called a method. Unless it has one argument, it can be nothing else.
		end := r.skip(i+1) - 1
		at := i + 2
		for at < end && !r.is(at, ",", "<") {
			at = r.skip(at)
		}
		return r.is(end+1, "->") || end > i+2 && !r.is(at, ",")
	}
	return !r.isKind(i+1, sign) || r.is(i+1, "+", "-", "!", "~", "@")
}

// skipName returns the index after the qualified name that starts at i.
func (r *respeller) skipName(i int) int {
	for r.is(i+1, ".") && r.isKind(i+2, name) {
		i += 2
	}
	return i + 1
}

// skipAnnotations returns the index after any annotations that start at i.
func (r *respeller) skipAnnotations(i int) int {
	for r.is(i, "@") && r.isKind(i+1, name) {
		i = r.skipName(i + 1)
		if r.is(i, "(") {
			i = r.skip(i)
		}
	}
	return i
}

func (r *respeller) keyword(i int) {
	switch r.at(i) {
	case "this", "super":
		// Statements may come before the call of another constructor, so it is parsed as that of a method.
		if r.is(i+1, "(") {
			r.fill(i, 'x')
		}
	case "try":
		// The grammar takes a variable as a resource, but not this.
		for at, end := i+2, r.skip(i+1); r.is(i+1, "(") && at < end; at = r.skip(at) {
			if r.is(at, "this") && r.is(at-1, "(", ";") && r.is(at+1, ")", ";") {
				r.fill(at, 'x')
			}
		}
	case "instanceof":
		r.pattern(i+1, 0)
	case "case":
		r.caseLabel(i + 1)
	case "interface":
		if r.is(i-1, "@") && r.is(i+2, "{") {
			// The grammar allows no space after the @.
			mark := r.overwritten[r.tokens[i-1].start:r.tokens[i].start]
			copy(mark, strings.Repeat(" ", len(mark)-1)+"@")
			r.annotationBody(i + 2)
		}
	}
}

// number respells a literal that has underscores or a leading zero, since the grammar lacks some such forms.
func (r *respeller) number(i int) {
	literal := r.at(i)
	if !strings.Contains(literal, "_") && (len(literal) < 2 || literal[0] != '0' || !isDigit(literal[1])) {
		return
	}
	r.fill(i, '1')
	floating := ".eEfFdD"
	if isHex(literal) {
		floating = "pP"
	}
	if last := &r.overwritten[r.tokens[i].end-1]; strings.ContainsAny(literal, floating) && *last != ' ' {
		*last = 'd'
	}
}

func (r *respeller) sign(i int) {
	switch r.at(i) {
	case "(":
		if !r.isKind(i-1, name) || r.is(i-1, "yield", "when") {
			r.parentheses(i, r.skip(i)-1)
		}
	case "<":
		if !r.is(i-1, "{", "}", ";") {
			return
		}
		// These are type arguments for another constructor, which a call of a method could not start with.
		if end, ok := r.skipTypeArguments(i); ok && r.is(end, "this", "super") {
			r.blank(i, end)
		}
	case "@":
		r.annotations(i)
	}
}

// annotations hides those before the dots of a variable arity parameter, where the grammar has no place for them.
func (r *respeller) annotations(i int) {
	if i < r.annotationsEnd {
		return
	}
	end := r.skipAnnotations(i)
	r.annotationsEnd = end
	if r.is(end, "...") {
		r.blank(i, end)
	}
}

var assignmentSigns = []string{"=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", ">>>="}

// parentheses respells (a) = b, which the grammar rejects, and (a) + b, which it may take for a cast of +b.
func (r *respeller) parentheses(left, right int) {
	if right == left || !r.isKind(right+1, sign) {
		return
	}
	rest := r.text[r.tokens[right+1].start:]
	if !strings.HasPrefix(rest, "==") && slices.ContainsFunc(assignmentSigns, func(s string) bool { return strings.HasPrefix(rest, s) }) {
		for ; r.is(left, "(") && r.skip(left) == right+1 && left < right; left, right = left+1, right-1 {
			r.fill(left, ' ')
			r.fill(right, ' ')
		}
		return
	}
	if !r.is(right+1, "+", "-", "++", "--") || r.is(left-1, "try", "this", "super") {
		return
	}
	for at := left; r.isKind(at+1, name) && (at == left || r.is(at, ".", "&")); at += 2 {
		if at+2 == right {
			r.insertAfter(left, "(")
			r.insertBefore(right, ")")
		}
	}
}

// annotationBody puts a class with no name around each record in an annotation's body.
func (r *respeller) annotationBody(open int) {
	record := -1
	for i, end := open+1, r.skip(open); i < end; i = r.skip(i) {
		switch {
		case r.declaresRecord(i):
			record = i
		case record >= 0 && r.is(i, "{"):
			r.insertBefore(record, " class x {")
			r.insertAfter(r.skip(i)-1, "}")
			record = -1
		}
	}
}

// caseLabel makes one record pattern with no name of a label that has several patterns. It also keeps the parser
// from taking a label's end for a lambda's parameter, as in case A -> x -> f(x).
func (r *respeller) caseLabel(start int) {
	end, ok := r.pattern(start, 0)
	several := false
	for ok && r.is(end, ",") {
		end, ok = r.pattern(end+1, 0)
		several = true
	}
	if ok && several {
		r.insertBefore(start, " x(")
		r.insertAfter(end-1, ")")
	}
	switch {
	case !ok:
		r.shieldFromArrow(start)
	case r.is(end, "when"):
		r.shieldFromArrow(end + 1)
	}
}

// shieldFromArrow puts parentheses around the last expression of a label, if an arrow ends that label.
func (r *respeller) shieldFromArrow(start int) {
	conditionals, guard := 0, r.is(start-1, "when")
	for i := start; conditionals >= 0 && !r.is(i, "", ";", "}", "case", "default"); i = r.skip(i) {
		switch {
		case r.is(i, "?") && !r.is(i-1, "<", ","):
			conditionals++
		case r.is(i, ":"):
			conditionals--
		case r.is(i, ",") && !guard:
			start = i + 1
		case r.is(i, "->"):
			if start < i && !r.is(start, "null") {
				r.insertBefore(start, "((")
				r.insertAfter(i-1, "))")
			}
			return
		}
	}
}

// pattern respells the pattern that starts at i, if one does, and returns the index after it. It hides the modifiers.
// The grammar allows a record's name to be qualified only if it has type arguments, so it gets an empty list.
func (r *respeller) pattern(i, depth int) (end int, ok bool) {
	start := i
	for i = r.skipAnnotations(i); r.is(i, "final"); {
		i = r.skipAnnotations(i + 1)
	}
	end, ok = r.skipType(i)
	if !ok || depth > MaxDepth {
		return end, false
	}
	r.blank(start, i)
	switch {
	case r.isKind(end, name):
		if r.is(end, "when") {
			r.fill(end, 'x')
		}
		return end + 1, true
	case !r.is(end, "("):
		return end, r.is(i, "_") && depth > 0
	case end > i+1 && !r.is(end-1, ">"):
		r.insertBefore(end, "<>")
	}
	for at, ok := r.pattern(end+1, depth+1); ok && r.is(at, ","); {
		at, ok = r.pattern(at+1, depth+1)
	}
	return r.skip(end), true
}

// skipType returns the index after the type that starts at i, if one does.
func (r *respeller) skipType(i int) (end int, ok bool) {
	for {
		if !r.isKind(i, name) && !primitives[r.at(i)] {
			return i, false
		}
		i++
		if after, ok := r.skipTypeArguments(i); ok {
			i = after
		}
		if !r.is(i, ".") {
			break
		}
		i = r.skipAnnotations(i + 1)
	}
	for at := r.skipAnnotations(i); r.is(at, "[") && r.is(at+1, "]"); at = r.skipAnnotations(i) {
		i = at + 2
	}
	return i, true
}

// skipTypeArguments returns the index after the type arguments that start at i, if any do.
func (r *respeller) skipTypeArguments(i int) (end int, ok bool) {
	if !r.is(i, "<") {
		return i, false
	}
	for depth := 0; ; i = r.skipAnnotations(i + 1) {
		switch {
		case r.is(i, "<"):
			depth++
		case r.is(i, ">"):
			depth--
			if depth == 0 {
				return i + 1, true
			}
		case !r.isKind(i, name) && !primitives[r.at(i)] && !r.is(i, ".", ",", "?", "[", "]", "extends", "super"):
			return i, false
		}
	}
}
