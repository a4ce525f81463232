package placement

// This file spells conditions, and reads them back. The spelling is stored, so it may only grow:
//
//	cart_id = :cart AND (kind = 1 OR id = generated(`lines`)) AND name <> 'x' AS `text utf8mb4_bin`
//
// A comparison is of integers, unless AS names another domain. Names that are not plain are in backticks.

import (
	"fmt"
	"regexp"
	"strings"

	"elia/internal/sql/schema"
	"elia/internal/sql/sqllex"
	"elia/sat"
)

const integers sat.Domain = "integer"

// maxDepth bounds the nesting of parentheses. A statement's own cannot come near it.
const maxDepth = 2000

var (
	operators = [...]string{sat.OpAnd: "AND", sat.OpOr: "OR", sat.OpEqual: "=", sat.OpNotEqual: "<>", sat.OpLess: "<", sat.OpLessOrEqual: "<="}
	plainName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
	number    = regexp.MustCompile(`^-?\d+(?:[./]\d+)?`)
)

// Format spells a condition. It returns "" for one that always holds.
func Format(c sat.Cond) string {
	switch {
	case c.IsFalse():
		return "FALSE"
	case isComparison(c):
		a, b := c.Operands()
		text := formatTerm(a) + " " + operators[c.Op()] + " " + formatTerm(b)
		if a.Domain != integers {
			text += " AS " + formatName(string(a.Domain))
		}
		return text
	}
	parts := make([]string, len(c.Parts()))
	for i, part := range c.Parts() {
		parts[i] = Format(part)
		if !isComparison(part) {
			parts[i] = "(" + parts[i] + ")"
		}
	}
	return strings.Join(parts, " "+operators[c.Op()]+" ")
}

func isComparison(c sat.Cond) bool { return c.Op() != sat.OpAnd && c.Op() != sat.OpOr }

func formatTerm(t sat.Term) string {
	switch t.Kind {
	case sat.Column:
		return formatName(t.Name)
	case sat.Input:
		return ":" + formatName(t.Name)
	case sat.Generated:
		return "generated(" + formatName(t.Name) + ")"
	}
	return t.String()
}

func formatName(name string) string {
	if plainName.MatchString(name) && !strings.EqualFold(name, "FALSE") {
		return name
	}
	return sqllex.Quote(name)
}

// parse is the inverse of Format. A comparison with no AS gets the given domain.
func parse(text string, domain sat.Domain) (sat.Cond, error) {
	if text == "" {
		return sat.True(), nil
	}
	// SQLite's rules have no backslash escapes, and Format writes none.
	p := &parser{scanner: sqllex.Scanner{Dialect: sqllex.SQLite, Text: text}, domain: domain}
	p.advance()
	c := p.list(sat.OpOr, 0)
	if p.token.Text != "" {
		p.fail("the end")
	}
	return c, p.err
}

// parser is a recursive descent parser. After an error it sees only the end of the text.
type parser struct {
	scanner sqllex.Scanner
	token   sqllex.Token
	domain  sat.Domain
	err     error
}

func (p *parser) advance() (passed sqllex.Token) {
	passed = p.token
	p.token, _ = p.scanner.Next()
	return passed
}

func (p *parser) accept(word string) bool {
	found := p.token.Is(word)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(word string) {
	if !p.accept(word) {
		p.fail(word)
	}
}

func (p *parser) fail(expected string) {
	p.stop(fmt.Errorf("expected %s, but found %.20q", expected, p.token.Text))
}

func (p *parser) stop(err error) {
	if p.err == nil {
		p.err = err
	}
	p.scanner.Offset, p.token = len(p.scanner.Text), sqllex.Token{}
}

// list reads the operands of an OR, or of an AND.
func (p *parser) list(op sat.Op, depth int) sat.Cond {
	var parts []sat.Cond
	for more := true; more; more = p.accept(operators[op]) {
		if op == sat.OpOr {
			parts = append(parts, p.list(sat.OpAnd, depth))
		} else {
			parts = append(parts, p.operand(depth))
		}
	}
	return combine(op, parts)
}

func combine(op sat.Op, parts []sat.Cond) sat.Cond {
	if op == sat.OpOr {
		return sat.Or(parts...)
	}
	return sat.And(parts...)
}

func (p *parser) operand(depth int) sat.Cond {
	switch {
	case depth > maxDepth:
		p.stop(fmt.Errorf("it nests more than %d parentheses", maxDepth))
		return sat.True()
	case p.accept("FALSE"):
		return sat.False()
	case p.accept("("):
		defer p.expect(")")
		return p.list(sat.OpOr, depth+1)
	}
	a, op, b := p.term(), p.operator(), p.term()
	a.Domain = p.domain
	if p.accept("AS") {
		a.Domain = sat.Domain(p.name())
	}
	b.Domain = a.Domain
	if a.Domain == "" {
		return sat.Compare(a, op, b)
	}
	return compareAs(schema.TypeOf(a.Domain), a, op, b)
}

func (p *parser) operator() sat.Op {
	if p.accept("=") {
		return sat.OpEqual
	}
	p.expect("<")
	switch {
	case p.accept(">"):
		return sat.OpNotEqual
	case p.accept("="):
		return sat.OpLessOrEqual
	}
	return sat.OpLess
}

func (p *parser) term() sat.Term {
	if digits := number.FindString(p.scanner.Text[p.token.Offset:]); digits != "" && p.token.Text != "" {
		p.scanner.Offset = p.token.Offset + len(digits)
		p.advance()
		return sat.Term{Kind: sat.Number, Name: digits}
	}
	switch {
	case p.token.IsString():
		return sat.Term{Kind: sat.Symbol, Name: p.advance().Unquoted()}
	case p.accept(":"):
		return sat.Term{Kind: sat.Input, Name: p.name()}
	}
	name := p.name()
	if name == "generated" && p.accept("(") {
		defer p.expect(")")
		return sat.Term{Kind: sat.Generated, Name: p.name()}
	}
	return sat.Term{Kind: sat.Column, Name: name}
}

func (p *parser) name() string {
	if p.token.Kind != sqllex.QuotedName && !plainName.MatchString(p.token.Text) {
		p.fail("a name or a value")
	}
	return p.advance().Unquoted()
}

// compareAs returns a comparison of values of the given type, or True if a constant is none of those.
func compareAs(tp schema.Type, a sat.Term, op sat.Op, b sat.Term) sat.Cond {
	if tp.Kind == schema.Opaque || op >= sat.OpLess && !tp.Ordered() {
		return sat.True()
	}
	terms := [2]sat.Term{a, b}
	for i, t := range terms {
		terms[i].Domain = tp.Domain()
		if t.IsConstant() {
			var ok bool
			terms[i], ok = tp.Adopt(t)
			if !ok {
				return sat.True()
			}
		}
	}
	return sat.Compare(terms[0], op, terms[1])
}
