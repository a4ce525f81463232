package mybatis

import (
	"errors"
	"regexp"
	"slices"
	"strings"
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
	// settled has the subjects of which a test holds.
	settled map[string]bool
	// oneRound gives each foreach a single item.
	oneRound bool

	out    []token
	within []*part
	// unmergeable are the parts for which no one text can stand.
	unmergeable []*part
	err         error
}

// render runs a script on a renderer that has its settings.
func render(script []node, r renderer) *renderer {
	r.answers, r.settled = map[string]bool{}, map[string]bool{}
	r.all(script)
	return &r
}

func (r *renderer) holds(t test) bool {
	if t.name == "" {
		return !t.negated
	}
	answer, asked := r.answers[t.name]
	if !asked && !r.settled[t.subject] {
		if len(r.answers) == len(r.outcomes) {
			r.outcomes = append(r.outcomes, true)
		}
		answer = r.outcomes[len(r.answers)]
		r.answers[t.name] = answer
		r.settled[t.subject] = answer && t.subject != ""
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
		if p := within[len(r.within)]; i == 0 || p != parts[len(parts)-1] {
			parts = append(parts, p)
		}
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
	if merged {
		if tokens, ok := c.commonForm(); ok {
			r.write(tokens...)
			return
		}
	}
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

// simpleValue matches the words of a value that reads no column, and what may follow it in a list.
var simpleValue = regexp.MustCompile(`^(?:\?|NULL|DEFAULT|\d+|'[^'$]*'|(?:NOW|SYSDATE) \( \))( ,)?$`)

// commonForm returns one unknown value if the choice always writes a simple one, as between #{a} and DEFAULT.
func (c choice) commonForm() (tokens []token, ok bool) {
	comma := ""
	for i, b := range c {
		if len(b.body) != 1 {
			return nil, false
		}
		written, _ := b.body[0].(text)
		match := simpleValue.FindStringSubmatch(wordsOf(written).String())
		if match == nil || i > 0 && match[1] != comma || slices.ContainsFunc(written, func(t token) bool { return t.lineComment }) {
			return nil, false
		}
		comma = match[1]
	}
	tokens = []token{value(UnknownValue)}
	if comma != "" {
		tokens = append(tokens, literal(","))
	}
	return tokens, c[len(c)-1].test == test{}
}

// neutralFrames are the prefixes and suffixes that add no condition to what they surround.
var neutralFrames = []string{"", "WHERE", "SET", "HAVING", "AND", "( )", "AND ( )", "VALUES ( )", "ON DUPLICATE KEY UPDATE"}

func (t trim) render(r *renderer) {
	body := r.capture(t.body)
	if body.len() == 0 {
		r.write(trimSpace(body.tokens)...)
		return
	}
	outer := r.within
	defer func() { r.within = outer }()
	// A merged body is never empty. Where the true one may be, the whole trim is an optional part.
	parts := r.optionalParts(body)
	if parts != nil && !slices.Contains(neutralFrames, wordsOf(slices.Concat(t.prefix, t.suffix)).String()) {
		whole := &part{}
		for _, p := range parts {
			whole.tests = append(whole.tests, p.tests...)
		}
		whole.test.name = strings.Join(whole.tests, " or ")
		r.within = append(slices.Clip(outer), whole)
		for i, token := range body.tokens {
			body.tokens[i].within = slices.Concat(r.within, token.within[min(len(outer), len(token.within)):])
		}
	}
	body = wordsOf(trimSpace(body.tokens))
	removeOverride(body, t.prefixOverrides, false)
	removeOverride(wordsOf(body.tokens), t.suffixOverrides, true)
	r.write(framing(t.prefix, parts)...)
	r.write(body.tokens...)
	r.write(framing(t.suffix, parts)...)
}

func framing(tokens []token, parts []*part) []token {
	tokens = slices.Clone(tokens)
	for i := range tokens {
		tokens[i].frames = parts
	}
	return tokens
}

// trimSpace removes the space at both ends, and with it any line end that would close a comment.
func trimSpace(tokens []token) []token {
	blank := func(t token) bool { return t.word == "" && !t.lineComment }
	for len(tokens) > 0 && blank(tokens[0]) {
		tokens = tokens[1:]
	}
	for len(tokens) > 0 && blank(tokens[len(tokens)-1]) {
		tokens = tokens[:len(tokens)-1]
	}
	return tokens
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
	rounds := l.rounds(body, last == "")
	if rounds == 0 {
		r.err = errors.New("a foreach repeats text that is no list, row, condition or statement")
	}
	if r.oneRound {
		rounds = 1
	}
	between := repeated(l.separator)
	if separator == "" {
		outer, _ := body.outer(0, body.len())
		for _, i := range outer {
			body.token(i).repeats = true
		}
	}
	// If the body may be empty, so may any round, and the separator goes with it.
	if separator != "" && rounds > 1 {
		r.unmergeable = append(r.unmergeable, r.optionalParts(body)...)
	}
	for round := range rounds {
		if round > 0 {
			r.write(between...)
		}
		r.write(withOwnParts(body.tokens, len(r.within))...)
	}
}

// rounds returns how many rounds stand for any number, or 0 if that is not known. first is set if nothing comes before.
func (l loop) rounds(body words, first bool) int {
	separator, after := wordsOf(l.separator).String(), wordsOf(l.close).String()
	connectives := []string{"AND", "OR", ",", ";", "WHEN", "UNION"}
	switch _, balanced := body.outer(0, body.len()); {
	case !balanced:
		return 0
	case first && (after == "" || after == ";") && (separator == ";" || separator == "" && body.is(body.len()-1, ";")):
		return 1
	case separator == ",", separator == ") , (":
		return 2
	case separator == "" && (body.is(0, connectives...) || body.is(body.len()-1, connectives...)),
		slices.Contains(append(connectives, "UNION ALL", "UNION DISTINCT", "||", ") OR (", ") AND (", ") UNION (", ") UNION ALL ("), separator):
		return 3
	}
	return 0
}

func repeated(tokens []token) []token {
	tokens = slices.Clone(tokens)
	for i := range tokens {
		tokens[i].repeats = true
	}
	return tokens
}

// withOwnParts copies a round's tokens, and the parts in them from some depth on. A merge needs each part in one place.
func withOwnParts(tokens []token, depth int) []token {
	tokens = slices.Clone(tokens)
	copies := map[*part]*part{}
	for i, t := range tokens {
		tokens[i].within = slices.Clone(t.within)
		for level := depth; level < len(t.within); level++ {
			p := t.within[level]
			if copies[p] == nil {
				copies[p] = new(*p)
			}
			tokens[i].within[level] = copies[p]
		}
	}
	return tokens
}
