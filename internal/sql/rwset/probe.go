package rwset

// This file finds out how each statement uses each of its tables, which tells advice the edits that are worth
// trying. The result is a model.Leeway.
//
// The final sets have lost what advice needs. For example, in
//
//	SELECT i.qty FROM orders o JOIN items i ON i.order_id = o.id WHERE o.id = ?
//
// with a value that the code has looked up, both conditions are TRUE. Probe analyses the statement again with a
// stand-in input for each placeholder whose value is unknown. The stand-in passes through the join as a real
// input would, and so shows that passing the value in would give a key to both orders.id and items.order_id.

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

// Usages tells how the statements of one transaction use their tables.
type Usages map[tableReference]*model.Leeway

// tableReference is a table in the statement at a position. The new row of an INSERT counts apart from the rows
// that the statement finds.
type tableReference struct {
	at     model.Position
	table  string
	insert bool
}

// Of returns how the statement of an access uses its table. It returns the zero value for an access that a
// constraint, trigger or routine makes, since no edit of the statement reaches that.
func (u Usages) Of(a *model.Access) model.Leeway {
	if found := u[tableReference{a.Position, a.Table, a.Insert}]; found != nil && len(a.Constraints()) == 0 {
		return *found
	}
	return model.Leeway{}
}

// probePrefix starts the name of a stand-in input. No real input can have it.
const probePrefix = "\x00"

// Probe returns the usages of one transaction's statements under the edits. all has the sets of the whole
// application.
func Probe(s *schema.Schema, executions []sqltext.Execution, edits []model.Edit, all []*Set) Usages {
	set := (&Set{schema: s, edits: edits, probing: true}).collectEdited(executions)
	updated, _ := updatedColumns(all)
	ids := idTracker{s, all, map[column]string{}, map[string]bool{}}
	feeding := mayFeed(executions)
	usages, needed := Usages{}, map[tableReference][]string{}
	for _, a := range set.accesses {
		if a.row == nil || a.via != "" {
			continue
		}
		t := a.row.table
		id := tableReference{a.at, t.Name, a.insert}
		if usages[id] == nil {
			usages[id] = &model.Leeway{}
		}
		usage := usages[id]
		usage.Repeated = usage.Repeated || a.row.repeated
		usage.Selected, usage.MayFeed = max(usage.Selected, a.row.selected), feeding[a.at]
		counter := set.counterAt(a)
		usage.Counter = cmp.Or(usage.Counter, counter)
		for _, name := range a.columns {
			if !a.write && a.row.onlyReturns(name) {
				usage.Returned = append(usage.Returned, name)
			} else {
				needed[id] = append(needed[id], name)
			}
		}
		usage.Returned = slices.DeleteFunc(usage.Returned, func(name string) bool { return slices.Contains(needed[id], name) })
		for left, right := range a.equalities() {
			usage.Picks = usage.Picks || right.Kind == sat.Input
			switch {
			case left.Kind != sat.Column || right.Kind != sat.Input:
			case updated[column{t.Name, left.Name}] && !strings.HasPrefix(right.Name, probePrefix):
				usage.Moving = append(usage.Moving, left.Name)
			case strings.HasPrefix(right.Name, probePrefix):
				usage.Computed = append(usage.Computed, left.Name)
			}
		}
		ids.track(a, counter, usage)
	}
	return usages
}

// mayFeed marks the statements whose result may flow into a later one. Data flow through the code is not known,
// so that is any statement after which another takes an unknown value.
func mayFeed(executions []sqltext.Execution) map[model.Position]bool {
	feeding, later := map[model.Position]bool{}, false
	for _, e := range slices.Backward(executions) {
		feeding[e.Position] = later
		later = later || e.Row != nil || slices.ContainsFunc(e.Bound, func(values []sqltext.Value) bool { return operand{values: values}.isComputed() }) ||
			slices.ContainsFunc(e.Text.Holes, func(h sqltext.Hole) bool { return h.Value.Kind == sqltext.Unknown })
	}
	return feeding
}

// equalities yields the two sides of each equality that holds for every row of the access.
func (a access) equalities() iter.Seq2[sat.Term, sat.Term] {
	return ImpliedEqualities(sat.Project(a.cond, a.row.unqualify))
}

// probeOperand replaces the unknown value of a placeholder by a stand-in input, during Probe only.
func (st *statement) probeOperand(o operand, slot int) operand {
	if st.set.probing && o.isComputed() {
		return constant(sqltext.Value{Kind: sqltext.Input, Text: fmt.Sprint(probePrefix, slot)})
	}
	return o
}

// isComputed reports whether an operand may be a value that the code computes or looks up: one that is not a
// column, a real input, a generated key or a constant.
func (o operand) isComputed() bool {
	return o.column == nil && (len(o.values) == 0 || slices.ContainsFunc(o.values, func(v sqltext.Value) bool {
		return v.Kind == sqltext.Unknown || v.Kind == sqltext.Input && strings.HasPrefix(v.Text, probePrefix)
	}))
}

// onlyReturns reports whether the query returns a column and has no other use for it.
func (r *row) onlyReturns(name string) bool {
	return r.returned[name] > 0 && r.returned[name] == r.mentions[name]
}

// noteSelection records which columns the outermost query merely returns, and whether a query may compute the
// next id. before is the result of mentionsSoFar from just before the select list was analysed.
func (st *statement) noteSelection(n *ast.SelectStmt, b *block, before map[*row]map[string]int) {
	if before == nil {
		return
	}
	st.noteAggregate(n, b)
	if st.depth > 1 || st.inserted != nil || st.frame != nil || !canNarrow(n) || st.execution.Text.Verb() != "SELECT" {
		return
	}
	// A column inside an expression, or under another name, may matter to the rest of the query.
	var inExpression []string
	selected := 0
	for _, field := range n.Fields.Fields {
		if field.WildCard == nil {
			selected++
		}
		if _, plain := field.Expr.(*ast.ColumnNameExpr); field.WildCard == nil && (!plain || field.AsName.L != "") {
			sqltext.Walk(field.Expr, func(node ast.Node) bool {
				if name, ok := node.(*ast.ColumnName); ok {
					inExpression = append(inExpression, name.Name.L)
				}
				return true
			})
		}
	}
	for r, earlier := range before {
		for name, count := range r.mentions {
			if !slices.Contains(inExpression, name) {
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

// mentionsSoFar returns a copy of the mentions of the block's tables, or nil if mentions are not being counted.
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
