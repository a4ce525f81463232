package rwset

import (
	"fmt"
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"
	driver "github.com/pingcap/tidb/pkg/parser/test_driver"

	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// Views and common table expressions are expanded, which these limits keep finite and small.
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
	// plain is set if each result row comes from one source row, whatever the other rows hold.
	plain    bool
	wildcard bool
	// filters are subqueries that matter only for rows which meet where.
	filters []source
	// subqueries may matter even if no row does.
	subqueries []source
}

func (b *block) facts() sat.Cond {
	if !b.plain || b.from == nil {
		return sat.True()
	}
	return sat.And(b.from.facts(), b.where)
}

func (b *block) push(context sat.Cond) {
	pushAll(b.subqueries, context)
	if b.from != nil {
		context = sat.And(b.where, b.from.facts(), context)
		b.from.push(context)
		pushAll(b.filters, context)
	}
}

// alone finishes a block that nothing else narrows.
func (b *block) alone() *block {
	b.push(sat.True())
	return b
}

// query analyses a SELECT or a union. If narrow is set, * stands for the columns that the code takes.
func (st *statement) query(node ast.Node, outer *scope, narrow bool) *block {
	st.depth++
	st.numbers++
	defer func() { st.depth-- }()
	if st.depth > maxQueryDepth || st.numbers > maxRows {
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
		return st.selection(n, outer, taken)
	case *ast.SetOprStmt:
		return st.union(n.SelectList, with(n.With, outer), n.OrderBy)
	case *ast.SetOprSelectList:
		return st.union(n, outer, nil)
	case *ast.SubqueryExpr:
		return st.query(n.Query, outer, false)
	}
	st.fail(model.UnknownSQL, "one of its queries is not understood")
	return &block{}
}

// existence analyses the query of an EXISTS, whose * reads nothing.
func (st *statement) existence(sub *ast.SubqueryExpr, outer *scope) *block {
	if n, ok := sub.Query.(*ast.SelectStmt); ok && canNarrow(n) {
		return st.selection(n, outer, []string{})
	}
	return st.query(sub.Query, outer, false)
}

// canNarrow reports whether the columns of * that nobody takes have no effect on the result.
func canNarrow(n *ast.SelectStmt) bool {
	return !n.Distinct && n.SelectIntoOpt == nil && !has(n, func(n ast.Node) bool {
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

func has(root ast.Node, wanted func(ast.Node) bool) bool {
	found := false
	sqltext.Walk(root, func(n ast.Node) bool {
		found = found || wanted(n)
		return !found
	})
	return found
}

func with(clause *ast.WithClause, outer *scope) *scope {
	if clause == nil {
		return outer
	}
	for _, cte := range clause.CTEs {
		q := &namedQuery{definition: cte, scope: outer}
		outer = &scope{parent: outer, named: []*namedQuery{q}}
		if clause.IsRecursive {
			q.scope = outer
		}
	}
	return outer
}

func (st *statement) union(list *ast.SetOprSelectList, outer *scope, order *ast.OrderByClause) *block {
	outer = with(list.With, outer)
	b := &block{scope: &scope{parent: outer}}
	for i, branch := range list.Selects {
		part := st.query(branch, outer, false)
		b.subqueries = append(b.subqueries, part)
		if i == 0 {
			for _, o := range part.outputs {
				b.outputs = append(b.outputs, output{name: o.name})
				b.scope.aliases = append(b.scope.aliases, o.name)
			}
		}
	}
	for _, clause := range []*ast.OrderByClause{order, list.OrderBy} {
		if clause != nil {
			b.subqueries = append(b.subqueries, st.mention(clause, b.scope)...)
		}
	}
	return b
}

// search analyses FROM and WHERE.
func (st *statement) search(tables *ast.TableRefsClause, where ast.ExprNode, outer *scope) *block {
	b := &block{scope: &scope{parent: outer}, from: nothing{}}
	if tables != nil {
		b.from, b.scope.relations = st.from(tables.TableRefs, outer)
	}
	if where != nil {
		b.filters = st.mention(where, b.scope)
		b.where = st.condition(where, b.scope, true)
	}
	st.addKeys(b)
	return b
}

// selection analyses one SELECT. Unless taken is nil, * reads only the columns in it.
func (st *statement) selection(n *ast.SelectStmt, outer *scope, taken []string) *block {
	if n.Kind != ast.SelectStmtKindSelect {
		st.fail(model.UnknownSQL, "TABLE and VALUES queries are not analysed")
		return &block{}
	}
	b := st.search(n.From, n.Where, with(n.With, outer))
	grouped := n.GroupBy != nil || n.Having != nil || has(n.Fields, isAggregate) || n.OrderBy != nil && has(n.OrderBy, isAggregate)
	b.plain = !grouped && !n.Distinct && n.Limit == nil
	before := st.mentionsSoFar(b)
	subqueries := st.fields(n.Fields, b, taken)
	st.noteSelection(n, b, before)

	late := *b.scope
	for _, field := range n.Fields.Fields {
		late.aliases = append(late.aliases, field.AsName.L)
	}
	for _, clause := range lateClauses(n) {
		subqueries = append(subqueries, st.mention(clause, &late)...)
	}
	if grouped {
		b.subqueries = subqueries
	} else {
		b.filters = append(b.filters, subqueries...)
	}
	return b
}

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
	switch n.(type) {
	case *ast.AggregateFuncExpr, *ast.WindowFuncExpr, *ast.VariableExpr:
		return true
	}
	return false
}

func (st *statement) fields(list *ast.FieldList, b *block, taken []string) []source {
	var subqueries []source
	var stars []*relation
	for _, field := range list.Fields {
		if field.WildCard != nil {
			b.wildcard = true
			for _, rel := range st.starred(field.WildCard, b.scope) {
				stars, b.outputs = append(stars, rel), append(b.outputs, rel.outputs...)
			}
			continue
		}
		subqueries = append(subqueries, st.mention(field.Expr, b.scope)...)
		name := field.AsName.L
		if column, ok := field.Expr.(*ast.ColumnNameExpr); ok && name == "" {
			name = column.Name.Name.L
		}
		b.outputs = append(b.outputs, output{name, st.operand(field.Expr, b.scope)})
	}
	for _, name := range taken {
		if !slices.ContainsFunc(b.outputs, func(o output) bool { return o.name == name }) {
			taken = nil // perhaps a column that the schema lacks
		}
	}
	for _, rel := range stars {
		for _, o := range rel.outputs {
			if taken == nil || slices.Contains(taken, o.name) {
				rel.use(o.name)
			}
		}
	}
	return subqueries
}

func (st *statement) starred(star *ast.WildCardField, s *scope) []*relation {
	if star.Table.L == "" {
		return s.relations
	}
	for _, rel := range s.relations {
		if rel.alias == star.Table.L {
			return []*relation{rel}
		}
	}
	st.doubt("the statement has no table %s", star.Table.O)
	return nil
}
