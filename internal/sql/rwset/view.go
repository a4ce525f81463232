package rwset

import (
	"slices"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
)

// view expands a view. One that only filters the rows of one table can be written through.
func (st *statement) view(view *schema.View, alias string) (source, []*relation) {
	variables, inView := st.variables, st.inView
	st.variables, st.inView = nil, true // a view does not see the variables of the routine that uses it
	b := st.query(st.set.queryOf(view), nil, false)
	st.variables, st.inView = variables, inView
	from, relations := derived(b, alias, view.Columns)
	// A view with a subquery is not taken as updatable, because WITH CHECK OPTION would run the subquery again
	// for the new values.
	if b.mergeable && len(b.scope.relations) == 1 && len(b.filters) == 0 {
		relations[0].base = b.scope.relations[0].written()
	}
	return from, relations
}

// written returns the row that a write to the relation changes, or nil.
func (rel *relation) written() *row {
	if rel.row != nil {
		return rel.row
	}
	return rel.base
}

const complexView = "it writes through a view that is more than some rows and columns of one table"

// throughView rewrites an INSERT into an updatable view as an INSERT into its table. It returns any other
// INSERT as it is.
func (st *statement) throughView(n *ast.InsertStmt) *ast.InsertStmt {
	source, _ := n.Table.TableRefs.Left.(*ast.TableSource)
	if source == nil || n.OnDuplicate != nil || st.clauses.Returning != nil {
		return n
	}
	name, _ := source.Source.(*ast.TableName)
	if name == nil || st.set.schema.View(name.Name.L) == nil {
		return n
	}
	// The insert reads none of the view's rows, so they go to a statement that is thrown away.
	scratch := statement{set: st.set, frame: st.frame, steps: st.steps}
	_, relations := scratch.namedTable(name, "", nil)
	if scratch.obstacle.Code != "" || scratch.mismatch != "" || scratch.ranRoutine || relations[0].base == nil {
		return n
	}
	rel, direct := relations[0], *n
	outputs := rel.outputs
	if n.Columns != nil {
		outputs = make([]output, len(n.Columns))
		for i, column := range n.Columns {
			outputs[i].operand, _ = rel.find(column.Name.L)
		}
	}
	// A view's * keeps the order that the columns had when it was created, which may not be today's.
	if n.Columns == nil && strings.Contains(st.set.schema.View(name.Name.L).Text, "*") || slices.ContainsFunc(outputs, func(o output) bool { return o.column == nil }) {
		st.fail(model.UnknownSQL, complexView)
		return n
	}
	direct.Table, direct.Columns = tableClause(rel.base.table), nil
	for _, o := range outputs {
		direct.Columns = append(direct.Columns, &ast.ColumnName{Name: ast.NewCIStr(o.column.Name)})
	}
	return &direct
}
