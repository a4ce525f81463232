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

// row is a table reference. It stands for any row of the table that the reference can touch.
type row struct {
	table *schema.Table
	// prefix qualifies the names of its columns in conditions, to tell them from those of other references.
	prefix string
	// read has the columns that the statement reads, and cond the context that was pushed down to the row.
	read []string
	cond sat.Cond
	// unused has the columns that a * returns and the code does not take.
	unused []string
	// padded is set once an outer join or a grouping may have put NULL in all its columns.
	padded bool

	// The remaining fields serve only edits and Probe. Without those, mentions is nil.

	// mentions counts the uses of each column, and returned those of them that are bare items of the select list.
	mentions, returned map[string]int
	// repeated is set if the statement has another reference to the same table.
	repeated bool
	// selected counts the items of the select list.
	selected int
	// aggregate is what a query takes of the whole table. isID is set if that query is part of an INSERT, and
	// gives the new row its id.
	aggregate aggregate
	isID      bool
	// computed has the columns of a new row whose values the code computes. generatesID is set if the database
	// picks the row's id.
	computed    []string
	generatesID bool
}

func (st *statement) newRow(t *schema.Table) *row {
	st.serial++
	r := &row{table: t, prefix: strconv.Itoa(st.serial) + "."}
	if len(st.set.edits) > 0 || st.set.probing {
		r.mentions, r.returned = map[string]int{}, map[string]int{}
	}
	return r
}

func (r *row) guarantee() sat.Cond       { return sat.True() }
func (r *row) pushDown(context sat.Cond) { r.cond = context }

func (r *row) column(name string) operand {
	if c := r.table.Column(name); c != nil {
		return operand{row: r, column: c}
	}
	return operand{}
}

// unqualify removes this row's prefix from a column term. It returns false for a column of another row.
func (r *row) unqualify(t sat.Term) (sat.Term, bool) {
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

// pad records that the relation's columns may be NULL from here on, whatever the rows hold.
func (rel *relation) pad() {
	for i, o := range rel.outputs {
		rel.outputs[i].selected = nil
		if o.row != nil {
			o.row.padded = true
		}
	}
}

// markRead records that the statement reads a column. It does nothing for a derived table, whose own query has
// recorded its reads.
func (rel *relation) markRead(name string) {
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
	// relations has the preserved side of an outer join first, because a column that both sides share through
	// USING has that side's value.
	relations []*relation
	// aliases are the names of the select list, which GROUP BY, HAVING and ORDER BY can see.
	aliases      []string
	commonTables []*commonTable
}

// commonTable is a common table expression.
type commonTable struct {
	definition *ast.CommonTableExpression
	scope      *scope
	// expanding is set while its body is analysed, so that a recursive reference is not expanded again.
	expanding bool
	columns   []string
}

// resolve returns what a name in an expression stands for. A routine's variable hides a column of the same
// name.
func (st *statement) resolve(name *ast.ColumnName, from *scope) operand {
	o, ok := st.variable(name)
	if !ok {
		return st.column(name, from)
	}
	// In a few places, such as HAVING and MATCH, the server may still prefer the column, so it counts as read.
	from.markRead(name)
	return o
}

// markRead records a read of every column in sight that has the name.
func (s *scope) markRead(name *ast.ColumnName) {
	for ; s != nil; s = s.parent {
		for _, rel := range s.lookup(name) {
			rel.markRead(name.Name.L)
		}
	}
}

// column finds a column and records that the statement reads it.
func (st *statement) column(name *ast.ColumnName, from *scope) operand {
	for s := from; s != nil; s = s.parent {
		found := s.lookup(name)
		for _, rel := range found {
			rel.markRead(name.Name.L)
		}
		if name.Table.L == "" && slices.Contains(s.aliases, name.Name.L) {
			return operand{}
		}
		if len(found) > 0 {
			o, _ := found[0].find(name.Name.L)
			return o
		}
	}
	if name.Table.L != "" && sequenceFunctions[name.Name.L] {
		st.fail(model.Routine, usesSequence) // as MariaDB's Oracle mode spells it
	}
	st.noteMismatch("the schema has no column %s here", qualifiedName(name))
	return operand{}
}

// lookup returns the relations of this scope, and not of its parents, that have the column.
func (s *scope) lookup(name *ast.ColumnName) []*relation {
	var found []*relation
	for _, rel := range s.relations {
		if _, ok := rel.find(name.Name.L); ok && (name.Table.L == "" || name.Table.L == rel.alias) {
			found = append(found, rel)
		}
	}
	return found
}

func qualifiedName(name *ast.ColumnName) string {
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

// readColumns records every column that a clause reads, inlines the stored functions that it calls, and returns
// its subqueries.
func (st *statement) readColumns(clause ast.Node, s *scope) []source {
	var subqueries []source
	sqltext.Walk(clause, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.ColumnName:
			st.resolve(n, s)
		case *ast.ExistsSubqueryExpr:
			if sub, ok := n.Sel.(*ast.SubqueryExpr); ok {
				subqueries = append(subqueries, st.existsQuery(sub, s))
				return false
			}
		case *ast.SubqueryExpr:
			subqueries = append(subqueries, st.query(n.Query, s, false))
			return false
		case *ast.ValuesExpr, *ast.DefaultExpr:
			return false // they name a column without reading it
		case *ast.FuncCallExpr:
			st.function(n, s)
		}
		return true
	})
	return subqueries
}
