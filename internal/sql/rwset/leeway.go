package rwset

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// Leeways has what edits could do with the statements of one transaction.
type Leeways map[reference]*model.Leeway

type reference struct {
	at     model.Position
	table  string
	insert bool
}

// Of returns the leeway of an access.
func (l Leeways) Of(a *model.Access) model.Leeway {
	if found := l[reference{a.Position, a.Table, a.Insert}]; found != nil && len(a.Constraints()) == 0 {
		return *found
	}
	return model.Leeway{}
}

// computed starts the name of a pretended input. No real one can have it.
const computed = "\x00"

// Probe finds the leeways by pretending that every unknown placeholder is an input, which then
// passes through joins like any other. all has the sets of the whole application.
func Probe(s *schema.Schema, executions []sqltext.Execution, edits []model.Edit, all []*Set) Leeways {
	set := (&Set{schema: s, edits: edits, probing: true}).revise(executions)
	moving, _ := updatedColumns(all)
	ids := newIDs{s, all, map[column]string{}, map[string]bool{}}
	feeding := mayFeed(executions)
	leeways, needed := Leeways{}, map[reference][]string{}
	for _, a := range set.accesses {
		if a.row == nil || a.via != "" {
			continue
		}
		t := a.row.table
		id := reference{a.at, t.Name, a.insert}
		if leeways[id] == nil {
			leeways[id] = &model.Leeway{}
		}
		l := leeways[id]
		l.Repeated = l.Repeated || a.row.repeated
		l.Selected, l.MayFeed = max(l.Selected, a.row.selected), feeding[a.at]
		counter := set.counterAt(a)
		l.Counter = cmp.Or(l.Counter, counter)
		for _, name := range a.columns {
			if !a.write && a.row.onlyReturns(name) {
				l.Returned = append(l.Returned, name)
			} else {
				needed[id] = append(needed[id], name)
			}
		}
		l.Returned = slices.DeleteFunc(l.Returned, func(name string) bool { return slices.Contains(needed[id], name) })
		for left, right := range a.equalities() {
			switch l.Picks = l.Picks || right.Kind == sat.Input; {
			case left.Kind != sat.Column || right.Kind != sat.Input:
			case moving[column{t.Name, left.Name}] && !strings.HasPrefix(right.Name, computed):
				l.Moving = append(l.Moving, left.Name)
			case strings.HasPrefix(right.Name, computed):
				l.Computed = append(l.Computed, left.Name)
			}
		}
		ids.follow(a, counter, l)
	}
	return leeways
}

// mayFeed marks the statements after which another takes a value of which nothing is known.
func mayFeed(executions []sqltext.Execution) map[model.Position]bool {
	feeding, later := map[model.Position]bool{}, false
	for _, e := range slices.Backward(executions) {
		feeding[e.Position] = later
		later = later || e.Row != nil || slices.ContainsFunc(e.Bound, func(values []sqltext.Value) bool { return operand{values: values}.workedOut() }) ||
			slices.ContainsFunc(e.Text.Holes, func(h sqltext.Hole) bool { return h.Value.Kind == sqltext.Unknown })
	}
	return feeding
}

// equalities yields the two sides of each equality that holds for every row of the access.
func (a access) equalities() iter.Seq2[sat.Term, sat.Term] {
	return ImpliedEqualities(sat.Project(a.cond, a.row.own))
}

// pretend gives a probe an input for a placeholder of which nothing is known.
func (st *statement) pretend(o operand, slot int) operand {
	if st.set.probing && o.workedOut() {
		return constant(sqltext.Value{Kind: sqltext.Input, Text: fmt.Sprint(computed, slot)})
	}
	return o
}

// workedOut reports whether an operand may be something other than a column, an input or a constant.
func (o operand) workedOut() bool {
	return o.column == nil && (len(o.values) == 0 || slices.ContainsFunc(o.values, func(v sqltext.Value) bool {
		return v.Kind == sqltext.Unknown || v.Kind == sqltext.Input && strings.HasPrefix(v.Text, computed)
	}))
}

func (r *row) onlyReturns(name string) bool {
	return r.returned[name] > 0 && r.returned[name] == r.mentions[name]
}

// noteSelection marks what the outermost query just returns, and a query that may look for the next id.
func (st *statement) noteSelection(n *ast.SelectStmt, b *block, before map[*row]map[string]int) {
	if before == nil {
		return
	}
	st.noteAggregate(n, b)
	if st.depth > 1 || st.inserted != nil || st.frame != nil || !canNarrow(n) || st.execution.Text.Verb() != "SELECT" {
		return
	}
	// A column inside an expression, or under another name, may matter to the rest of the query.
	var tied []string
	selected := 0
	for _, field := range n.Fields.Fields {
		if field.WildCard == nil {
			selected++
		}
		if _, plain := field.Expr.(*ast.ColumnNameExpr); field.WildCard == nil && (!plain || field.AsName.L != "") {
			sqltext.Walk(field.Expr, func(node ast.Node) bool {
				if name, ok := node.(*ast.ColumnName); ok {
					tied = append(tied, name.Name.L)
				}
				return true
			})
		}
	}
	for r, earlier := range before {
		for name, count := range r.mentions {
			if !slices.Contains(tied, name) {
				r.returned[name] = count - earlier[name]
			}
			if b.wildcard && count > earlier[name] {
				selected++
			}
		}
	}
	for r := range before {
		r.selected = selected
	}
}

func (st *statement) mentionsSoFar(b *block) map[*row]map[string]int {
	if len(st.set.edits) == 0 && !st.set.probing {
		return nil
	}
	all := map[*row]map[string]int{}
	for _, rel := range b.scope.relations {
		if rel.row != nil {
			all[rel.row] = maps.Clone(rel.row.mentions)
		}
	}
	return all
}
