package mybatis

import (
	"errors"
	"slices"
)

// part is an optional stretch of text that is rendered as present, to be merged with its absence.
type part struct {
	test test
	// tests are the names of all the tests of its choice.
	tests []string
}

// renderer writes the text of a statement for one outcome of its tests.
type renderer struct {
	// outcomes are the answers to the tests in the order of asking. Further tests hold.
	outcomes []bool
	answers  map[string]bool
	// exact tells which tests get variants of their own. The parts under the others are merged.
	exact func(name string) bool

	out    []token
	within []*part
	// unmergeable are the parts for which no one text can stand.
	unmergeable []*part
	err         error
}

func (r *renderer) holds(t test) bool {
	if t.name == "" {
		return true
	}
	answer, asked := r.answers[t.name]
	if !asked {
		if len(r.answers) == len(r.outcomes) {
			r.outcomes = append(r.outcomes, true)
		}
		answer = r.outcomes[len(r.answers)]
		r.answers[t.name] = answer
	}
	return answer != t.negated
}

func (r *renderer) all(nodes []node) {
	for _, n := range nodes {
		n.render(r)
	}
}

// capture returns what the nodes would write.
func (r *renderer) capture(nodes []node) words {
	start := len(r.out)
	r.all(nodes)
	body := slices.Clone(r.out[start:])
	r.out = r.out[:start]
	return wordsOf(body)
}

func (r *renderer) write(tokens ...token) {
	if len(r.out) > maxSize {
		r.err = errors.New("the statement is too long")
		return
	}
	r.out = append(r.out, space)
	for _, t := range tokens {
		if t.within == nil {
			t.within = r.within
		}
		r.out = append(r.out, t)
	}
}

// optionalParts returns the parts of a body if it has no word outside them, and so may be empty.
func (r *renderer) optionalParts(body words) []*part {
	var parts []*part
	for i := range body.len() {
		within := body.token(i).within
		if len(within) == len(r.within) {
			return nil
		}
		parts = append(parts, within[len(r.within)])
	}
	return parts
}

func (t text) render(r *renderer) { r.write(t...) }

func (c choice) render(r *renderer) {
	var tests []string
	for _, b := range c {
		if b.test.name != "" {
			tests = append(tests, b.test.name)
		}
	}
	merged := slices.ContainsFunc(tests, func(name string) bool { return !r.exact(name) })
	outer := r.within
	for _, b := range c {
		if merged {
			// To have any of the branches includes having just one.
			r.within = append(slices.Clip(outer), &part{b.test, tests})
			r.all(b.body)
			r.within = outer
		} else if r.holds(b.test) {
			r.all(b.body)
			return
		}
	}
}

func (t trim) render(r *renderer) {
	body := r.capture(t.body)
	if body.len() == 0 {
		return
	}
	// A merged body is never empty, so what surrounds it must add no condition.
	frame := wordsOf(slices.Concat(t.prefix, t.suffix)).String()
	if !slices.Contains([]string{"", "WHERE", "SET", "HAVING", "AND", "( )", "AND ( )", "VALUES ( )", "ON DUPLICATE KEY UPDATE"}, frame) {
		r.unmergeable = append(r.unmergeable, r.optionalParts(body)...)
	}
	removeOverride(body, t.prefixOverrides, false)
	removeOverride(wordsOf(body.tokens), t.suffixOverrides, true)
	r.write(t.prefix...)
	r.write(body.tokens...)
	r.write(t.suffix...)
}

// removeOverride blanks the first of the overrides that the body starts or ends with.
func removeOverride(body words, overrides []words, atEnd bool) {
	for _, override := range overrides {
		start := 0
		if atEnd {
			start = body.len() - override.len()
		}
		matches := true
		for i := range override.len() {
			matches = matches && body.is(start+i, override.at(i))
		}
		if matches {
			for i := range override.len() {
				*body.token(start + i) = space
			}
			return
		}
	}
}

// before returns the last two words written.
func (r *renderer) before() (second, last string) {
	for _, t := range slices.Backward(r.out) {
		if t.word != "" && last != "" {
			return t.word, last
		} else if t.word != "" {
			last = t.word
		}
	}
	return "", last
}

// render unrolls a foreach into a few rounds that stand for any number. The items' values are
// unknown, so rounds differ only by their neighbours, and a first, a middle and a last one are
// enough. The middle one matters: in a AND x OR x OR x AND b, it is narrowed by neither a nor b.
func (l loop) render(r *renderer) {
	separator := wordsOf(l.separator).String()
	second, last := r.before()
	// In these places an empty loop leaves a syntax error.
	needed := last == "IN" || last == "VALUES" || second == "IN" && last == "(" && separator == ","
	if !needed && !r.holds(l.entered) {
		return // not even open and close are written
	}
	r.write(l.open...)
	defer r.write(l.close...)
	second, last = r.before()
	body := r.capture(l.body)
	if body.len() == 0 {
		return
	}
	if separator == "," && second == "IN" && last == "(" && body.String() == valueWord &&
		body.token(0).pieces[0].Kind == UnknownValue && r.optionalParts(body) == nil {
		r.write(value(List))
		return
	}
	rounds := 3
	connectives := []string{"AND", "OR", ",", ";", "WHEN", "UNION"}
	switch _, balanced := body.outer(0, body.len()); {
	case !balanced:
		rounds = 0
	case last == "" && wordsOf(l.close).len() == 0 && (separator == ";" || separator == "" && body.is(body.len()-1, ";")):
		rounds = 1
	case separator == ",", separator == ") , (":
		rounds = 2
	case separator == "" && (body.is(0, connectives...) || body.is(body.len()-1, connectives...)):
	case separator == "" || !slices.Contains(append(connectives, "UNION ALL", "||", ") OR (", ") AND ("), separator):
		rounds = 0
	}
	if rounds == 0 {
		r.err = errors.New("a foreach repeats text that is no list, row, condition or statement")
	}
	if rounds > 1 {
		// Each round has the same parts, and a merge needs each part in one place.
		for _, t := range body.tokens {
			if len(t.within) > len(r.within) {
				r.unmergeable = append(r.unmergeable, t.within[len(r.within):]...)
			}
		}
	}
	for round := range rounds {
		if round > 0 {
			r.write(l.separator...)
		}
		r.write(body.tokens...)
	}
}
