package rwset

import (
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// source is something that yields rows. Sources form a tree, and conditions flow down it.
type source interface {
	// facts holds for every row that the source yields.
	facts() sat.Cond
	// push says that only rows which meet the context can affect the statement.
	push(context sat.Cond)
}

// join is two sources. In an outer join the left one is preserved.
type join struct {
	left, right source
	outer       bool
	on          sat.Cond
	subqueries  []source
}

func (j *join) facts() sat.Cond {
	if j.outer {
		return j.left.facts()
	}
	return sat.And(j.left.facts(), j.right.facts(), j.on)
}

func (j *join) push(context sat.Cond) {
	// Conditions have no negation, so one that accepts a row padded with NULL accepts the joined row too.
	matched := sat.And(context, j.left.facts(), j.right.facts(), j.on)
	j.right.push(matched)
	if j.outer {
		j.left.push(context)
	} else {
		j.left.push(matched)
	}
	pushAll(j.subqueries, sat.True())
}

func pushAll(sources []source, context sat.Cond) {
	for _, s := range sources {
		s.push(context)
	}
}

// nothing is the source of a query without tables.
type nothing struct{}

func (nothing) facts() sat.Cond { return sat.True() }
func (nothing) push(sat.Cond)   {}

// from analyses a FROM clause. outer is the scope around its query.
func (st *statement) from(node ast.ResultSetNode, outer *scope) (source, []*relation) {
	switch n := node.(type) {
	case *ast.Join:
		if n.Right == nil {
			return st.from(n.Left, outer)
		}
		return st.join(n, outer)
	case *ast.TableSource:
		if name, ok := n.Source.(*ast.TableName); ok {
			return st.named(name, n.AsName.L, outer)
		}
		if _, nested := n.Source.(*ast.Join); nested {
			return st.from(n.Source, outer)
		}
		if n.Lateral {
			st.fail(model.UnknownSQL, "LATERAL is not analysed")
		}
		return derived(st.query(n.Source, outer, false), n.AsName.L, lower(n.ColumnNames))
	}
	st.fail(model.UnknownSQL, "its FROM clause is not understood")
	return nothing{}, nil
}

func lower(names []ast.CIStr) []string {
	var out []string
	for _, name := range names {
		out = append(out, name.L)
	}
	return out
}

// derived makes a relation of a query. Only plain columns of a plain query show through.
func derived(b *block, alias string, names []string) (source, []*relation) {
	rel := &relation{alias: alias}
	for _, o := range b.outputs {
		if !b.plain || o.column == nil {
			o.operand = operand{}
		}
		rel.outputs = append(rel.outputs, o)
	}
	if names != nil {
		renamed := make([]output, len(names))
		for i, name := range names {
			if renamed[i].name = name; !b.wildcard && i < len(rel.outputs) {
				renamed[i].operand = rel.outputs[i].operand
			}
		}
		rel.outputs = renamed
	}
	return b, []*relation{rel}
}

// named resolves a name in FROM: a common table expression, a view or a table.
func (st *statement) named(name *ast.TableName, alias string, outer *scope) (source, []*relation) {
	if alias == "" {
		alias = name.Name.L
	}
	for s := outer; s != nil && name.Schema.L == ""; s = s.parent {
		for _, q := range s.named {
			if q.definition.Name.L == name.Name.L {
				return st.expand(q, alias)
			}
		}
	}
	if view := st.set.schema.View(name.Name.L); view != nil {
		if view.Query == nil {
			code := model.UnknownTable
			if !st.set.isQuery(sqltext.Template{Text: view.Text}, 0) {
				code = model.Routine
			}
			st.fail(code, "the definition of view "+name.Name.O+" was not understood")
			return nothing{}, nil
		}
		return st.view(view, alias)
	}
	t := st.table(name)
	if t == nil {
		return nothing{}, nil
	}
	r := st.newRow(t)
	st.rows = append(st.rows, r)
	return r, []*relation{tableRelation(alias, r)}
}

// expand analyses a common table expression anew for each reference to it.
func (st *statement) expand(q *namedQuery, alias string) (source, []*relation) {
	if q.open {
		return derived(&block{}, alias, q.columns)
	}
	q.open, q.columns = true, lower(q.definition.ColNameList)
	defer func() { q.open = false }()
	if union, ok := q.definition.Query.Query.(*ast.SetOprStmt); ok && q.columns == nil {
		// A recursive reference needs the names that the first branch gives.
		for _, o := range st.query(union.SelectList.Selects[0], q.scope, false).alone().outputs {
			q.columns = append(q.columns, o.name)
		}
	}
	return derived(st.query(q.definition.Query.Query, q.scope, false), alias, q.columns)
}

func (st *statement) join(n *ast.Join, outer *scope) (source, []*relation) {
	left, lefts := st.from(n.Left, outer)
	right, rights := st.from(n.Right, outer)
	if n.Tp == ast.RightJoin {
		left, lefts, right, rights = right, rights, left, lefts
	}
	j := &join{left: left, right: right, outer: n.Tp == ast.LeftJoin || n.Tp == ast.RightJoin}
	both := &scope{parent: outer, relations: slices.Concat(lefts, rights)}
	if n.On != nil {
		j.subqueries = st.mention(n.On.Expr, both)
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
		j.on = sat.And(j.on, st.compare(st.column(name, one), sat.OpEqual, st.column(name, other)))
	}
	return j, both.relations
}
