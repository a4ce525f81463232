package flow

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
)

// findSQLVars returns the variables that may hold a piece of SQL from a literal, which may have
// come through other variables, parameters and results. It ignores the order of statements.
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

// takesSQL reports whether some caller passes the method a piece of SQL.
func (e *Engine) takesSQL(m *program.Method) bool {
	return slices.ContainsFunc(m.Params, func(p *program.Var) bool { return e.sqlVars[p] })
}
