package sqltext

import (
	"elia/internal/sql/sqllex"
)

// simple reads a statement that holds no others.
func (p *bodyParser) simple(tokens sqllex.Tokens) {
	tokens = withoutSettings(tokens)
	switch first := tokens.At(0); {
	// FETCH GROUP makes the function an aggregate, which changes what its callers mean.
	case len(tokens) == 0, first.Is("FETCH") && tokens.At(1).Is("GROUP"):
		p.fail()
	case first.Is("SET") && tokens.At(1).Is("STATEMENT") && !tokens.At(2).Is("=", ":"):
		p.fail()
	case first.Is("DECLARE"):
		p.declaration(tokens[1:])
	case first.Is("LEAVE", "ITERATE", "OPEN", "CLOSE") && len(tokens) == 2:
	case first.Is("RETURN"):
		p.evaluate(tokens[1:])
	case first.Is("SET") && tokens.Find("=") >= 0:
		p.assignments(tokens[1:])
	case first.Is("SIGNAL", "RESIGNAL"):
		for _, item := range tokens[tokens.FindTopLevel("SET"):].Items() {
			p.evaluate(item[min(item.FindTopLevel("=")+1, len(item)):])
		}
	case first.Is("GET") && tokens.Find("DIAGNOSTICS") >= 0:
		for i := range tokens {
			if tokens.At(i + 1).Is("=") {
				p.Assign(tokens[i:], p.visible)
			} else if tokens.At(i + 1).Is(".") {
				p.fail()
			}
		}
	case first.Is("FETCH", "SELECT", "WITH", "("):
		rest, targets := cutInto(tokens)
		for _, target := range targets {
			p.Assign(target, p.visible)
		}
		if !first.Is("FETCH") {
			p.step(rest)
		}
	case tokens.FindTopLevel("RETURNING") < len(tokens) && tokens[tokens.FindTopLevel("RETURNING"):].Find("INTO") >= 0:
		p.fail()
	default:
		p.step(tokens)
	}
}

func (p *bodyParser) assignments(list sqllex.Tokens) {
	for _, item := range list.Items() {
		at := item.FindTopLevel("=")
		if at+1 >= len(item) || item[0].Is(":") {
			p.fail()
			return
		}
		p.Assign(item, p.visible)
		p.evaluate(item[at+1:])
	}
}

func (p *bodyParser) declaration(tokens sqllex.Tokens) {
	switch {
	case tokens.At(1).Is("CONDITION"):
	case tokens.At(1).Is("CURSOR") && tokens.At(2).Is("FOR"):
		p.step(tokens[3:])
	case tokens.At(1).Is("CURSOR"):
		p.fail() // it has parameters
	default:
		at := tokens.FindTopLevel("DEFAULT")
		for i := 0; i == 0 || tokens.At(i-1).Is(","); i += 2 {
			p.declare(tokens.At(i), tokens[:at].Find("ROW") >= 0)
		}
		p.evaluate(tokens[min(at+1, len(tokens)):])
	}
}
