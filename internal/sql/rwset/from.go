package rwset

// This file analyses FROM clauses, and gives each table reference its condition by predicate pushdown.
//
// A query is a tree of sources: tables at the leaves, with joins and nested queries above them. Each source
// reports upward what it guarantees of every row that it yields. A context then goes downward: a condition that
// a row must meet to have any effect on the statement. Each node adds its own predicates and the guarantees of
// its children to the context, and a leaf keeps the context that reaches it.
//
// An inner join passes its ON condition to both sides. An outer join passes it only to the side that may be
// padded with NULL, since a row of the preserved side is returned whether it has a match or not:
//
//	FROM users u LEFT JOIN orders o ON o.user_id = u.id AND u.kind = 1 WHERE u.id = :x
//
//	users   u.id = x
//	orders  u.id = x AND o.user_id = u.id AND u.kind = 1
//
// Finish later reduces the second to "user_id = x". No context about a derived table's columns enters it unless
// it is mergeable: with LIMIT or GROUP BY, a row that is not returned still decides which others are.

import (
	"regexp"
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// source is a node of a query's tree: a table reference, a join or a block.
type source interface {
	// guarantee returns a condition that holds for every row that the source yields.
	guarantee() sat.Cond
	// pushDown tells the source that only rows which meet the context can affect the statement.
	pushDown(context sat.Cond)
}

// join joins two sources. In an outer join the left one is the preserved side, so a RIGHT JOIN is stored with
// its sides swapped.
type join struct {
	left, right source
	outer       bool
	on          sat.Cond
	subqueries  []source
}

func (j *join) guarantee() sat.Cond {
	if j.outer {
		return j.left.guarantee()
	}
	return sat.And(j.left.guarantee(), j.right.guarantee(), j.on)
}

func (j *join) pushDown(context sat.Cond) {
	// The context may restrict the right side of an outer join too. Leaving out a right row can turn a joined
	// row into one that is padded with NULL. But conditions have no negation, so a context that accepts the
	// padded row would have accepted the joined one, and that right row is not left out.
	matched := sat.And(context, j.left.guarantee(), j.right.guarantee(), j.on)
	j.right.pushDown(matched)
	if j.outer {
		j.left.pushDown(context)
	} else {
		j.left.pushDown(matched)
	}
	pushDownAll(j.subqueries, sat.True())
}

func pushDownAll(sources []source, context sat.Cond) {
	for _, s := range sources {
		s.pushDown(context)
	}
}

// noTables is the source of a query without tables.
type noTables struct{}

func (noTables) guarantee() sat.Cond { return sat.True() }
func (noTables) pushDown(sat.Cond)   {}

// from analyses a FROM clause or a part of one. outer is the scope around its query, and before has the items of
// the clause to the left of this part, which a LATERAL query can see too.
func (st *statement) from(node ast.ResultSetNode, outer *scope, before []*relation) (source, []*relation) {
	switch n := node.(type) {
	case *ast.Join:
		if n.Right == nil {
			return st.from(n.Left, outer, before)
		}
		return st.join(n, outer, before)
	case *ast.TableSource:
		if name, ok := n.Source.(*ast.TableName); ok {
			return st.namedTable(name, n.AsName.L, outer)
		}
		if _, nested := n.Source.(*ast.Join); nested {
			return st.from(n.Source, outer, before)
		}
		if n.Lateral {
			outer = &scope{parent: outer, relations: before}
		}
		return derived(st.query(n.Source, outer, false), n.AsName.L, lower(n.ColumnNames))
	}
	st.fail(model.UnknownSQL, "its FROM clause is not understood")
	return noTables{}, nil
}

func lower(names []ast.CIStr) []string {
	var out []string
	for _, name := range names {
		out = append(out, name.L)
	}
	return out
}

// derived makes a derived table of a query, with its columns renamed if names is not nil. A result column
// stands for a column of a base table only if it is just that column and the query is mergeable. All other
// result columns are unknown in comparisons.
func derived(b *block, alias string, names []string) (source, []*relation) {
	rel := &relation{alias: alias}
	for _, o := range b.outputs {
		if !b.mergeable || o.column == nil {
			o.operand = operand{selected: o.values, castTo: o.castTo}
		}
		rel.outputs = append(rel.outputs, o)
	}
	if names != nil {
		renamed := make([]output, len(names))
		for i, name := range names {
			renamed[i].name = name
			if !b.wildcard && i < len(rel.outputs) {
				renamed[i].operand = rel.outputs[i].operand
			}
		}
		rel.outputs = renamed
	}
	return b, []*relation{rel}
}

// numberTable matches the tables of numbers that MariaDB has in every database.
var numberTable = regexp.MustCompile(`^seq_\d+_to_\d+(_step_\d+)?$`)

// namedTable resolves a name in FROM: a common table expression, a view or a table.
func (st *statement) namedTable(name *ast.TableName, alias string, outer *scope) (source, []*relation) {
	if alias == "" {
		alias = name.Name.L
	}
	for s := outer; s != nil && name.Schema.L == ""; s = s.parent {
		for _, q := range s.commonTables {
			if q.definition.Name.L != name.Name.L {
				continue
			}
			if q.definition.Name.O != name.Name.O && (st.set.schema.Table(name.Name.L) != nil || st.set.schema.View(name.Name.L) != nil) {
				st.fail(model.UnknownSQL, "the servers differ in whether "+name.Name.O+" is the table or the query "+q.definition.Name.O)
			}
			return st.expand(q, alias)
		}
	}
	if view := st.set.schema.View(name.Name.L); view != nil {
		if view.Query == nil {
			code := model.UnknownTable
			if !st.set.isQuery(sqltext.Template{Text: view.Text}, map[*schema.View]bool{}) {
				code = model.Routine
			}
			st.fail(code, "the definition of view "+name.Name.O+" was not understood")
			return noTables{}, nil
		}
		return st.view(view, alias)
	}
	if numberTable.MatchString(name.Name.L) && st.set.schema.Table(name.Name.L) == nil {
		return derived(&block{}, alias, []string{"seq"})
	}
	t := st.table(name)
	if t == nil {
		return noTables{}, nil
	}
	r := st.newRow(t)
	st.rows = append(st.rows, r)
	return r, []*relation{tableRelation(alias, r)}
}

// expand analyses a common table expression anew for each reference to it. A recursive reference gets only the
// names of its columns.
func (st *statement) expand(q *commonTable, alias string) (source, []*relation) {
	if q.expanding {
		return derived(&block{}, alias, q.columns)
	}
	q.expanding, q.columns = true, lower(q.definition.ColNameList)
	defer func() { q.expanding = false }()
	if union, ok := q.definition.Query.Query.(*ast.SetOprStmt); ok && q.columns == nil {
		// A recursive reference needs the names that the first branch gives.
		for _, o := range st.query(union.SelectList.Selects[0], q.scope, false).standalone().outputs {
			q.columns = append(q.columns, o.name)
		}
	}
	return derived(st.query(q.definition.Query.Query, q.scope, false), alias, q.columns)
}

func (st *statement) join(n *ast.Join, outer *scope, before []*relation) (source, []*relation) {
	left, lefts := st.from(n.Left, outer, before)
	right, rights := st.from(n.Right, outer, slices.Concat(before, lefts))
	if n.Tp == ast.RightJoin {
		left, lefts, right, rights = right, rights, left, lefts
		if containsNode(n, isLateral) {
			st.fail(model.UnknownSQL, "the servers differ in what LATERAL and JSON_TABLE can see in a RIGHT JOIN")
		}
	}
	j := &join{left: left, right: right, outer: n.Tp == ast.LeftJoin || n.Tp == ast.RightJoin}
	both := &scope{parent: outer, relations: slices.Concat(lefts, rights)}
	if n.On != nil {
		j.subqueries = st.readColumns(n.On.Expr, both)
		j.on = st.condition(n.On.Expr, both, true)
	}
	using, one, other := n.Using, &scope{relations: lefts}, &scope{relations: rights}
	if n.NaturalJoin {
		for _, rel := range rights {
			for _, o := range rel.outputs {
				if name := (&ast.ColumnName{Name: ast.NewCIStr(o.name)}); len(one.lookup(name)) > 0 {
					using = append(using, name)
				}
			}
		}
	}
	for _, name := range using {
		a, b := st.column(name, one), st.column(name, other)
		// Servers differ on whether a natural join compares invisible columns, so they are read but narrow nothing.
		if !n.NaturalJoin || !a.isInvisible() && !b.isInvisible() {
			j.on = sat.And(j.on, st.compare(a, sat.OpEqual, b))
		}
	}
	if j.outer {
		for _, rel := range rights {
			rel.pad()
		}
	}
	return j, both.relations
}

func (o operand) isInvisible() bool { return o.column != nil && o.column.Invisible }

func isLateral(n ast.Node) bool {
	table, ok := n.(*ast.TableSource)
	return ok && table.Lateral
}
