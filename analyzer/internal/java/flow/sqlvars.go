package flow

// A string parameter is normally an input, and is taken for one literal where it is pasted into SQL. That
// would be wrong if the application itself passes SQL in it:
//
//	find("1 OR owner = 2");
//	void find(String id) { run("SELECT * FROM t WHERE id = " + id); }
//
// So a flow-insensitive taint analysis runs once over the program. Its sources are the literals that are
// fragments of SQL. Taint flows through assignments, concatenations, arguments and results. A tainted
// parameter of a root is untracked, and no input.

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
)

// findSQLVars returns the tainted variables. It looks only at those from which a value may flow to a string
// parameter.
func findSQLVars(p *program.Program) map[*program.Var]bool {
	var seeds []*program.Var
	flows, seen := map[*program.Var][]*program.Var{}, map[*program.Var]bool{}
	var feed func(to *program.Var, e program.Expr)
	from := func(v, to *program.Var) {
		flows[v] = append(flows[v], to)
		if !seen[v] {
			seen[v] = true
			for _, e := range v.Assigned {
				feed(v, e)
			}
		}
	}
	var sources func(to *program.Var, e program.Expr)
	sources = func(to *program.Var, e program.Expr) {
		if t := e.Type(); t.Known() && !t.Named("String") {
			return
		}
		switch e := e.(type) {
		case *program.Local:
			from(e.Var, to)
		case *program.Binary:
			sources(to, e.Left)
			sources(to, e.Right)
		case *program.Conditional:
			sources(to, e.Then)
			sources(to, e.Else)
		case *program.Call:
			for _, m := range e.Targets {
				from(m.Result, to)
			}
		}
	}
	feed = func(to *program.Var, e program.Expr) {
		sources(to, e)
		if library.ContainsFragment(e) {
			seeds = append(seeds, to)
		}
	}
	for _, m := range p.Methods {
		for _, call := range m.Calls {
			for _, target := range call.Targets {
				for i, param := range target.Params[:min(len(target.Params), len(call.Args))] {
					if param.Type.Named("String") {
						feed(param, call.Args[i])
					}
				}
			}
		}
	}
	return program.Reachable(seeds, func(v *program.Var) []*program.Var { return flows[v] })
}

// takesSQL reports whether some caller passes the method a fragment of SQL.
func (e *Engine) takesSQL(m *program.Method) bool {
	return slices.ContainsFunc(m.Params, func(p *program.Var) bool { return e.sqlVars[p] })
}
