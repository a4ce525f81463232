package rwset

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// row stands for any row that one reference to a table can touch.
type row struct {
	table *schema.Table
	// prefix keeps its columns apart from those of the statement's other rows.
	prefix string
	read   []string
	cond   sat.Cond

	// The rest is only kept while edits are tried. The maps count a column's uses, and those in the select list.
	mentions, returned map[string]int
	repeated           bool
	// selected counts the items of the select list.
	selected int
	// aggregate is what a query takes of the whole table, and isID is set if an INSERT makes its id of that.
	aggregate aggregate
	isID      bool
	// workedOut has the columns of a new row whose values are not known. generatesID is set if the database picks its id.
	workedOut   []string
	generatesID bool
}

func (st *statement) newRow(t *schema.Table) *row {
	st.numbers++
	r := &row{table: t, prefix: strconv.Itoa(st.numbers) + "."}
	if len(st.set.edits) > 0 || st.set.probing {
		r.mentions, r.returned = map[string]int{}, map[string]int{}
	}
	return r
}

func (r *row) facts() sat.Cond       { return sat.True() }
func (r *row) push(context sat.Cond) { r.cond = context }

func (r *row) column(name string) operand {
	if c := r.table.Column(name); c != nil {
		return operand{row: r, column: c}
	}
	return operand{}
}

// own returns a term of a condition under the column's plain name, if the term is of this row.
func (r *row) own(t sat.Term) (sat.Term, bool) {
	var ok bool
	t.Name, ok = strings.CutPrefix(t.Name, r.prefix)
	return t, ok
}

// output is a column of a table or of a query's result.
type output struct {
	name string
	operand
}

// relation is an item of a FROM clause.
type relation struct {
	alias   string
	outputs []output
	// row is nil unless the relation is a base table.
	row *row
	// base is the row behind a view that can be written through.
	base *row
}

func tableRelation(alias string, r *row) *relation {
	rel := &relation{alias: alias, row: r}
	for _, c := range r.table.Columns {
		rel.outputs = append(rel.outputs, output{c.Name, operand{row: r, column: c}})
	}
	return rel
}

func (rel *relation) find(name string) (operand, bool) {
	i := slices.IndexFunc(rel.outputs, func(o output) bool { return o.name == name })
	if i < 0 {
		return operand{}, false
	}
	return rel.outputs[i].operand, true
}

// use records that the statement reads a column. A derived table has recorded its own.
func (rel *relation) use(name string) {
	if rel.row != nil && rel.row.mentions != nil {
		rel.row.mentions[name]++
	}
	if rel.row != nil && !slices.Contains(rel.row.read, name) {
		rel.row.read = append(rel.row.read, name)
	}
}

// scope holds the names that an expression can see.
type scope struct {
	parent *scope
	// relations puts the preserved side of an outer join first, whose value a shared name takes.
	relations []*relation
	// aliases are the names of the select list, which GROUP BY, HAVING and ORDER BY can see.
	aliases []string
	named   []*namedQuery
}

// namedQuery is a common table expression.
type namedQuery struct {
	definition *ast.CommonTableExpression
	scope      *scope
	// open is set while its body is analysed, so that a recursive reference finds its columns.
	open    bool
	columns []string
}

// resolve finds what a name in an expression stands for. A variable hides a column.
func (st *statement) resolve(name *ast.ColumnName, from *scope) operand {
	o, ok := st.variable(name)
	if !ok {
		return st.column(name, from)
	}
	// In a few places, such as HAVING and MATCH, the server may still prefer the column.
	for s := from; s != nil; s = s.parent {
		for _, rel := range s.lookup(name) {
			rel.use(name.Name.L)
		}
	}
	return o
}

// column finds a column and records that the statement reads it.
func (st *statement) column(name *ast.ColumnName, from *scope) operand {
	for s := from; s != nil; s = s.parent {
		found := s.lookup(name)
		for _, rel := range found {
			rel.use(name.Name.L)
		}
		if name.Table.L == "" && slices.Contains(s.aliases, name.Name.L) {
			return operand{}
		}
		if len(found) > 0 {
			o, _ := found[0].find(name.Name.L)
			return o
		}
	}
	st.doubt("the schema has no column %s here", spell(name))
	return operand{}
}

func (s *scope) lookup(name *ast.ColumnName) []*relation {
	var found []*relation
	for _, rel := range s.relations {
		if _, ok := rel.find(name.Name.L); ok && (name.Table.L == "" || name.Table.L == rel.alias) {
			found = append(found, rel)
		}
	}
	return found
}

func spell(name *ast.ColumnName) string {
	if name.Table.L == "" {
		return name.Name.O
	}
	return name.Table.O + "." + name.Name.O
}

// table finds a base table whose definition is understood, or fails the statement.
func (st *statement) table(name *ast.TableName) *schema.Table {
	t := st.set.schema.Table(name.Name.L)
	switch {
	case t == nil || systemDatabases[name.Schema.L]:
		st.fail(model.UnknownTable, "the schema has no table "+name.Name.O)
	case t.Unparsed != nil:
		st.unparsed(t.Name, *t.Unparsed)
	default:
		return t
	}
	return nil
}

var systemDatabases = map[string]bool{"information_schema": true, "performance_schema": true, "mysql": true, "sys": true}

func (st *statement) unparsed(table string, at model.Position) {
	st.fail(model.UnknownTable, "table "+table+" depends on "+at.String()+", which was not understood")
}

// mention records every column that a clause reads, and returns its subqueries.
func (st *statement) mention(clause ast.Node, s *scope) []source {
	var subqueries []source
	sqltext.Walk(clause, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.ColumnName:
			st.resolve(n, s)
		case *ast.ExistsSubqueryExpr:
			if sub, ok := n.Sel.(*ast.SubqueryExpr); ok {
				subqueries = append(subqueries, st.existence(sub, s))
				return false
			}
		case *ast.SubqueryExpr:
			subqueries = append(subqueries, st.query(n.Query, s, false))
			return false
		case *ast.ValuesExpr, *ast.DefaultExpr:
			return false // they name a column without reading it
		case *ast.FuncCallExpr:
			// What one server has built in, such as nvl, another's schema may define.
			if !st.invoke(schema.Function, n, s) && (!builtins[n.FnName.L] || n.Schema.L != "") {
				st.fail(model.Routine, n.FnName.O+"() is neither a known built-in function nor in the schema")
			}
		}
		return true
	})
	return subqueries
}
