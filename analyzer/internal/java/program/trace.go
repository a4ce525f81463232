package program

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/syntax"
)

// TracedBody is the body of a method whose interpretation is to be printed. It means the same as Body.
// No other method has a TracedBody or a TracedStmt, so tracing costs the others nothing.
type TracedBody struct{ Body Stmt }

// TracedStmt is one statement of the source in such a method. It means the same as Body.
type TracedStmt struct {
	Body Stmt
	// Line is where the statement starts, and Source is its text as far as the end of that line.
	Line   int
	Source string
	// Compound is set if it has other statements in it.
	Compound bool
	// Scopes has the variables that are visible after it, with a list for each scope and the outermost first.
	Scopes [][]*Var
}

func (*TracedBody) stmt() {}
func (*TracedStmt) stmt() {}

// isTraced reports whether the method was asked for, or is a lambda or a method of an anonymous class in one that was.
func (p *Program) isTraced(m *Method) bool {
	if p.trace == nil {
		return false
	}
	inner := m.Kind == Lambda || m.Class.Anonymous && m.Kind == Ordinary
	return p.trace(m) || inner && p.isTraced(m.Parent)
}

// markTraced sets Traced and wraps the bodies, once all methods are lowered.
func (p *Program) markTraced() {
	for _, m := range p.Methods {
		m.Traced = p.isTraced(m)
		if m.Traced && m.Body != nil {
			m.Body = &TracedBody{m.Body}
		}
	}
}

var compoundStatements = []string{
	"if_statement", "while_statement", "do_statement", "for_statement", "enhanced_for_statement",
	"switch_expression", "try_statement", "try_with_resources_statement", "synchronized_statement", "labeled_statement",
}

// withSource wraps the statement that a node was lowered to, if the method is traced.
func (l *lowerer) withSource(n *syntax.Node, s Stmt) Stmt {
	if !l.traced || n == nil || n.Is("block") {
		return s
	}
	source, _, _ := strings.Cut(n.Text, "\n")
	traced := &TracedStmt{Body: s, Line: n.Line, Source: source, Compound: slices.Contains(compoundStatements, n.Kind)}
	for at := l.scope; at != nil; at = at.parent {
		traced.Scopes = append(traced.Scopes, at.vars)
	}
	slices.Reverse(traced.Scopes)
	// There is no state after a jump, so a return, throw or yield is shown just before it.
	block, ok := s.(Block)
	if ok && len(block) == 2 {
		if _, jumps := block[1].(*Jump); jumps {
			traced.Body = block[0]
			return Block{traced, block[1]}
		}
	}
	return traced
}
