package sqltext

// The analysis needs only the statements that a stored program may run, not their order. So this
// recursive-descent parser follows the compound statements and throws their structure away:
//
//	IF NEW.qty > 0 THEN UPDATE items SET sold = sold + 1 WHERE id = NEW.item; END IF
//
// gives the two steps DO NEW.qty > 0 and UPDATE items …, which the TiDB grammar accepts. Each step
// keeps the variables that are in scope, because a variable hides a column of the same name.

import (
	"fmt"
	"maps"
	"slices"

	"elia/internal/sql/sqllex"
)

// Variable is a parameter or a local variable of a stored program.
type Variable struct {
	// Assigned is set if some statement may change it.
	Assigned bool
	// Record is set if it may have fields, which are synthetic like the columns of a table.
	Record bool
}

// Variables are those in scope, by name.
type Variables map[string]*Variable

// Step is one plain statement of a stored program. An expression on its own is synthetic as DO.
type Step struct {
	Tokens    sqllex.Tokens
	Variables Variables
}

// Body is a stored program without its control flow: any step may run, any number of times.
type Body struct {
	Steps []Step
	// SetsNew lists the columns c of a trigger's SET NEW.c.
	SetsNew []string
}

// Assign notes that a step stores something in a variable or in a column of NEW.
func (b *Body) Assign(target sqllex.Tokens, visible Variables) {
	if target.At(0).Name() == "new" && target.At(1).Is(".") {
		b.SetsNew = append(b.SetsNew, target.At(2).Name())
	} else if v := visible[target.At(0).Name()]; v != nil {
		v.Assigned = true
	}
}

// ParseBody reads the body of a trigger, procedure or function. It checks the compound statements,
// and leaves the steps to Parse.
func ParseBody(tokens sqllex.Tokens, parameters Variables) (Body, error) {
	p := bodyParser{tokens: append(slices.Clip(tokens), synthetic(";")...), visible: parameters}
	p.statement()
	for p.accept(";") {
		continue
	}
	if p.at < len(p.tokens) {
		p.fail()
	}
	return p.Body, p.err
}

type bodyParser struct {
	Body
	tokens    sqllex.Tokens
	at, depth int
	// visible is shared with earlier steps, so a declaration copies it.
	visible Variables
	err     error
}

// fail keeps the first error, and skips to the end so that every loop stops.
func (p *bodyParser) fail() {
	if p.err == nil {
		p.err = fmt.Errorf("syntax error near %q", p.tokens[min(p.at, len(p.tokens)-1):min(p.at+5, len(p.tokens))].String())
	}
	p.at = len(p.tokens)
}

func (p *bodyParser) peek(ahead int) sqllex.Token { return p.tokens.At(p.at + ahead) }

func (p *bodyParser) skip(n int) { p.at = min(p.at+n, len(p.tokens)) }

func (p *bodyParser) accept(words ...string) bool {
	found := p.peek(0).Is(words...)
	if found {
		p.at++
	}
	return found
}

func (p *bodyParser) expect(words ...string) {
	for _, word := range words {
		if !p.accept(word) {
			p.fail()
		}
	}
}

// until takes the tokens before one of the words, passing over parentheses and CASE expressions.
func (p *bodyParser) until(words ...string) sqllex.Tokens {
	start, cases := p.at, 0
	for ; p.at < len(p.tokens) && !p.peek(0).Is(";"); p.skip(1) {
		switch t := p.peek(0); {
		case p.peek(-1).Is(".", "@"):
		case cases == 0 && t.Is(words...):
			return p.tokens[start:p.at]
		case t.Is("(") && len(words) > 0:
			p.at = p.tokens.Closing(p.at)
		case t.Is("CASE"):
			cases++
		case t.Is("END"):
			cases--
		}
	}
	return p.tokens[start:p.at]
}

func (p *bodyParser) step(tokens sqllex.Tokens) { p.Steps = append(p.Steps, Step{tokens, p.visible}) }

func (p *bodyParser) evaluate(expression sqllex.Tokens) {
	if len(expression) > 0 {
		p.step(slices.Concat(synthetic("DO"), expression))
	}
}

func (p *bodyParser) declare(name sqllex.Token, record bool) {
	visible := Variables{}
	maps.Copy(visible, p.visible)
	visible[name.Name()] = &Variable{Assigned: true, Record: record}
	p.visible = visible
}

// list reads statements up to the word that ends their block.
func (p *bodyParser) list() {
	for p.at < len(p.tokens) && !p.peek(0).Is("END", "ELSE", "ELSEIF", "WHEN", "UNTIL") {
		p.statement()
		p.expect(";")
	}
}

func (p *bodyParser) statement() {
	p.depth++
	if p.depth > maxNesting {
		p.fail()
	}
	defer func() { p.depth-- }()
	label := ""
	if p.peek(1).Is(":") {
		label = p.peek(0).Name()
		p.skip(2)
	}
	if !p.compound() {
		p.simple(p.until())
	} else if label != "" && p.peek(0).Name() == label {
		p.skip(1)
	}
}

// compound reads a statement that holds others, if one starts here.
func (p *bodyParser) compound() bool {
	outer := p.visible
	switch {
	case p.accept("BEGIN"):
		if p.accept("NOT") {
			p.expect("ATOMIC")
		}
		p.list()
		p.expect("END")
	case p.accept("IF"):
		p.branches("ELSEIF", "IF")
	case p.accept("CASE"):
		p.evaluate(p.until("WHEN"))
		p.expect("WHEN")
		p.branches("WHEN", "CASE")
	case p.accept("LOOP"):
		p.list()
		p.expect("END", "LOOP")
	case p.accept("WHILE"):
		p.evaluate(p.until("DO"))
		p.expect("DO")
		p.list()
		p.expect("END", "WHILE")
	case p.accept("REPEAT"):
		p.list()
		p.expect("UNTIL")
		p.evaluate(p.until("END"))
		p.expect("END", "REPEAT")
	case p.accept("FOR"):
		p.forLoop()
	case p.peek(0).Is("DECLARE") && p.peek(1).Is("CONTINUE", "EXIT", "UNDO") && p.peek(2).Is("HANDLER"):
		p.handler()
	default:
		return false
	}
	p.visible = outer
	return true
}

func (p *bodyParser) branches(further, closing string) {
	for more := true; more; more = p.accept(further) {
		p.evaluate(p.until("THEN"))
		p.expect("THEN")
		p.list()
	}
	if p.accept("ELSE") {
		p.list()
	}
	p.expect("END", closing)
}

// forLoop reads MariaDB's FOR over a range, a cursor or a query.
func (p *bodyParser) forLoop() {
	name := p.peek(0)
	p.skip(1)
	p.expect("IN")
	p.accept("REVERSE")
	over := p.until("DO")
	dots := over.Find(".")
	switch {
	case over.At(0).Is("(") && over.Closing(0) == len(over)-1:
		p.step(over)
	case dots >= 0 && over.At(dots+1).Is("."):
		p.evaluate(slices.Concat(over[:dots], synthetic(","), over[dots+2:]))
	case len(over) != 1:
		p.fail()
	}
	p.expect("DO")
	p.declare(name, true)
	p.list()
	p.expect("END", "FOR")
}

func (p *bodyParser) handler() {
	p.skip(3)
	p.expect("FOR")
	for more := true; more; more = p.accept(",") {
		if p.accept("SQLSTATE", "NOT") {
			p.accept("VALUE")
		}
		p.skip(1)
	}
	p.statement()
}
