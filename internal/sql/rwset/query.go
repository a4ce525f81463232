package rwset

// This file analyses SELECT, unions and subqueries. Each becomes a block, which is a source in the tree that
// from.go describes.
//
// The context that a block passes to a subquery depends on where the subquery stands. One in WHERE matters only
// for rows that meet the WHERE, so in
//
//	SELECT 1 FROM orders o WHERE o.id = :x AND EXISTS (SELECT * FROM items i WHERE i.order_id = o.id)
//
// only the items of order x are read. One in the select list of an aggregate query is evaluated even if no row
// meets the WHERE, so it gets only the context of the whole block.

import (
	"fmt"
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"
	driver "github.com/pingcap/tidb/pkg/parser/test_driver"

	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// Views and common table expressions are expanded at each reference. These limits keep that finite and small.
const (
	maxQueryDepth = 64
	maxRows       = 2000
)

// block is a query, or the part of an UPDATE or DELETE that finds its rows.
type block struct {
	scope   *scope
	from    source
	where   sat.Cond
	outputs []output
	// mergeable is set if each result row comes from one source row, whatever the other rows hold: there is no
	// grouping, DISTINCT or LIMIT. A condition on the result is then one on the source rows too.
	mergeable bool
	// wildcard is set if the select list has a *, so that the order of the outputs is not certain.
	wildcard bool
	// untaken has the columns of base tables that a * stands for and does not read.
	untaken []output
	// filters are subqueries that matter only for rows which meet where.
	filters []source
	// subqueries are those that may matter even if no row meets where. The branches of a union are among them.
	subqueries []source
}

func (b *block) guarantee() sat.Cond {
	if !b.mergeable || b.from == nil {
		return sat.True()
	}
	return sat.And(b.from.guarantee(), b.where)
}

func (b *block) pushDown(context sat.Cond) {
	pushDownAll(b.subqueries, context)
	if b.from != nil {
		context = sat.And(b.where, b.from.guarantee(), context)
		b.from.pushDown(context)
		pushDownAll(b.filters, context)
	}
}

// standalone pushes down the conditions of a block that has no context around it, and returns the block.
func (b *block) standalone() *block {
	b.pushDown(sat.True())
	return b
}

// query analyses a SELECT or a union. If narrow is set, * reads only the columns that the code takes from the
// result. The caller must still call pushDown on the block.
func (st *statement) query(node ast.Node, outer *scope, narrow bool) *block {
	st.depth++
	st.serial++
	defer func() { st.depth-- }()
	if st.depth > maxQueryDepth || st.serial > maxRows {
		st.fail(model.UnknownSQL, fmt.Sprintf("it nests more than %d queries or has more than %d tables and queries", maxQueryDepth, maxRows))
	}
	if st.obstacle.Code == model.UnknownSQL {
		return &block{}
	}
	switch n := node.(type) {
	case *ast.SelectStmt:
		var taken []string
		if narrow && canNarrow(n) {
			taken = append([]string{}, st.execution.Taken...)
		}
		b := st.selectQuery(n, outer, taken)
		for _, o := range b.untaken {
			o.row.unused = append(o.row.unused, o.name)
		}
		return b
	case *ast.SetOprStmt:
		return st.union(n.SelectList, withScope(n.With, outer), n.OrderBy)
	case *ast.SetOprSelectList:
		return st.union(n, outer, nil)
	case *ast.SubqueryExpr:
		return st.query(n.Query, outer, false)
	}
	st.fail(model.UnknownSQL, "one of its queries is not understood")
	return &block{}
}

// existsQuery analyses the query of an EXISTS, whose * reads nothing.
func (st *statement) existsQuery(sub *ast.SubqueryExpr, outer *scope) *block {
	if n, ok := sub.Query.(*ast.SelectStmt); ok && canNarrow(n) {
		return st.selectQuery(n, outer, []string{})
	}
	return st.query(sub.Query, outer, false)
}

// canNarrow reports whether the columns of * that the code does not take have no effect on the result. They do
// have one under DISTINCT, with INTO, or if the query sorts or groups by position.
func canNarrow(n *ast.SelectStmt) bool {
	return !n.Distinct && n.SelectIntoOpt == nil && !containsNode(n, func(n ast.Node) bool {
		by, ok := n.(*ast.ByItem)
		if !ok {
			return false
		}
		switch by.Expr.(type) {
		case *ast.PositionExpr, *driver.ParamMarkerExpr:
			return true
		}
		return false
	})
}

func containsNode(root ast.Node, wanted func(ast.Node) bool) bool {
	found := false
	sqltext.Walk(root, func(n ast.Node) bool {
		found = found || wanted(n)
		return !found
	})
	return found
}

// withScope returns the scope that has the common table expressions of a WITH clause.
func withScope(clause *ast.WithClause, outer *scope) *scope {
	if clause == nil {
		return outer
	}
	for _, cte := range clause.CTEs {
		q := &commonTable{definition: cte, scope: outer}
		outer = &scope{parent: outer, commonTables: []*commonTable{q}}
		if clause.IsRecursive {
			q.scope = outer
		}
	}
	return outer
}

// fromAndWhere analyses FROM and WHERE.
func (st *statement) fromAndWhere(tables *ast.TableRefsClause, where ast.ExprNode, outer *scope) *block {
	b := &block{scope: &scope{parent: outer}, from: noTables{}}
	if tables != nil {
		b.from, b.scope.relations = st.from(tables.TableRefs, outer, nil)
	}
	if where != nil {
		b.filters = st.readColumns(where, b.scope)
		b.where = st.condition(where, b.scope, true)
	}
	st.addKeys(b)
	return b
}

// selectQuery analyses one SELECT. Unless taken is nil, * reads only the columns in it.
func (st *statement) selectQuery(n *ast.SelectStmt, outer *scope, taken []string) *block {
	if n.Kind == ast.SelectStmtKindValues {
		return st.valuesQuery(n, outer)
	}
	b := st.fromAndWhere(n.From, n.Where, withScope(n.With, outer))
	grouped := n.GroupBy != nil || n.Having != nil || containsNode(n.Fields, isAggregate) || n.OrderBy != nil && containsNode(n.OrderBy, isAggregate)
	b.mergeable = !grouped && !n.Distinct && n.Limit == nil && (n.Where == nil || !containsNode(n.Where, countsRows))
	if grouped {
		// A row of totals, or the one row of an empty input, has NULL for the columns of the tables.
		for _, rel := range b.scope.relations {
			rel.pad()
		}
	}
	before := st.mentionsSoFar(b)
	subqueries := st.fields(n.Fields, b, taken)
	st.noteSelection(n, b, before)
	if n.GroupBy != nil && n.GroupBy.Rollup {
		for i := range b.outputs {
			b.outputs[i].operand = operand{} // the rows of totals have NULL in it
		}
	}

	late := *b.scope
	for _, field := range n.Fields.Fields {
		late.aliases = append(late.aliases, field.AsName.L)
	}
	for _, clause := range lateClauses(n) {
		subqueries = append(subqueries, st.readColumns(clause, &late)...)
	}
	if grouped {
		b.subqueries = subqueries
	} else {
		b.filters = append(b.filters, subqueries...)
	}
	return b
}

// lateClauses returns the clauses that can see the aliases of the select list.
func lateClauses(n *ast.SelectStmt) []ast.Node {
	var clauses []ast.Node
	if n.GroupBy != nil {
		clauses = append(clauses, n.GroupBy)
	}
	if n.Having != nil {
		clauses = append(clauses, n.Having)
	}
	if n.OrderBy != nil {
		clauses = append(clauses, n.OrderBy)
	}
	for i := range n.WindowSpecs {
		clauses = append(clauses, &n.WindowSpecs[i])
	}
	return clauses
}

// isAggregate reports whether the node's value depends on other rows than its own.
func isAggregate(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.AggregateFuncExpr, *ast.WindowFuncExpr, *ast.VariableExpr:
		return true
	case *ast.FuncCallExpr:
		return n.FnName.L == "st_collect" || countsRows(n)
	}
	return false
}

// countsRows reports whether the node can number the rows as they go by, so that a WHERE with it acts as a LIMIT.
func countsRows(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.VariableExpr:
		return n.Value != nil
	case *ast.FuncCallExpr:
		return n.FnName.L == "rownum"
	}
	return false
}

// fields analyses a select list into b.outputs, and returns its subqueries. Unless taken is nil, * reads only
// the columns in it.
func (st *statement) fields(list *ast.FieldList, b *block, taken []string) []source {
	var subqueries []source
	var stars []*relation
	for _, field := range list.Fields {
		if field.WildCard != nil {
			b.wildcard = true
			for _, rel := range st.starRelations(field.WildCard, b.scope) {
				stars, b.outputs = append(stars, rel), append(b.outputs, st.starOutputs(rel)...)
			}
			continue
		}
		subqueries = append(subqueries, st.readColumns(field.Expr, b.scope)...)
		name := field.AsName.L
		if column, ok := field.Expr.(*ast.ColumnNameExpr); ok && name == "" {
			name = column.Name.Name.L
		}
		b.outputs = append(b.outputs, output{name, st.operand(field.Expr, b.scope)})
	}
	for _, name := range taken {
		if !slices.ContainsFunc(b.outputs, func(o output) bool { return o.name == name }) {
			taken = nil // the code takes a column that the schema may lack, so * reads them all
		}
	}
	for _, rel := range stars {
		for _, o := range st.starOutputs(rel) {
			if taken == nil || slices.Contains(taken, o.name) {
				rel.markRead(o.name)
			} else if rel.row != nil {
				b.untaken = append(b.untaken, o)
			}
		}
	}
	return subqueries
}

// starOutputs returns the columns of a relation that * stands for. In a view those may include invisible ones, since
// its * was expanded when it was created.
func (st *statement) starOutputs(rel *relation) []output {
	if rel.row == nil || st.inView {
		return rel.outputs
	}
	return slices.DeleteFunc(slices.Clone(rel.outputs), func(o output) bool { return o.column.Invisible })
}

func (st *statement) starRelations(star *ast.WildCardField, s *scope) []*relation {
	if star.Table.L == "" {
		return s.relations
	}
	for _, rel := range s.relations {
		if rel.alias == star.Table.L {
			return []*relation{rel}
		}
	}
	st.noteMismatch("the statement has no table %s", star.Table.O)
	return nil
}
