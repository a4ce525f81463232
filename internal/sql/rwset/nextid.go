package rwset

// This file finds the queries with which a transaction may compute the id of a row that it inserts:
//
//	SELECT MAX(id) FROM orders
//	INSERT INTO orders (id, …) VALUES (?, …)
//
// Such a query reads every row, so it conflicts with every insert, and advice suggests a generated id in its
// place. If the query is part of the INSERT, it certainly gives the id. If its result passes through the code,
// that is only assumed.

import (
	"slices"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
)

// aggregate is what a query takes of a whole table: COUNT, or MAX of the id.
type aggregate uint8

const (
	noAggregate aggregate = iota
	rowCount
	largestID
)

// integerPrimaryKey returns the primary key if it is one integer column, which could be AUTO_INCREMENT.
// Otherwise it returns nil.
func integerPrimaryKey(t *schema.Table) *schema.Column {
	for _, key := range t.Unique {
		if key.Name != "primary" || len(key.Columns) != 1 {
			continue
		}
		if c := t.Column(key.Columns[0]); c != nil && c.Type.Kind == schema.Integer {
			return c
		}
	}
	return nil
}

// idExpression has the parts of an INSERT that give the new rows their ids.
type idExpression struct {
	table *schema.Table
	parts []ast.Node
}

func idExpressionOf(n *ast.InsertStmt, added *row, columns []*schema.Column) *idExpression {
	id, i := &idExpression{table: added.table}, slices.Index(columns, integerPrimaryKey(added.table))
	if i < 0 || added.mentions == nil {
		return id
	}
	for _, list := range n.Lists {
		if i < len(list) {
			id.parts = append(id.parts, list[i])
		}
	}
	if query, ok := n.Select.(*ast.SelectStmt); ok && query.Fields != nil && len(query.Fields.Fields) == len(columns) {
		field := query.Fields.Fields[i]
		id.parts = append(id.parts, field)
		// A column of a lone derived table leads to that table's query.
		if query.From != nil && query.From.TableRefs.Right == nil && containsNode(field, func(n ast.Node) bool { _, ok := n.(*ast.ColumnName); return ok }) {
			id.parts = append(id.parts, query.From)
		}
	}
	return id
}

// noteAggregate marks a query that takes nothing of a table but its number of rows or its largest id.
func (st *statement) noteAggregate(n *ast.SelectStmt, b *block) {
	if len(b.scope.relations) != 1 || b.scope.relations[0].row == nil || n.Where != nil || n.GroupBy != nil {
		return
	}
	var calls []*ast.AggregateFuncExpr
	sqltext.Walk(n.Fields, func(node ast.Node) bool {
		if call, ok := node.(*ast.AggregateFuncExpr); ok {
			calls = append(calls, call)
		}
		_, nested := node.(*ast.SubqueryExpr)
		return !nested
	})
	r := b.scope.relations[0].row
	id := integerPrimaryKey(r.table)
	if id == nil || len(calls) != 1 || slices.ContainsFunc(r.read, func(name string) bool { return name != id.Name }) {
		return
	}
	kind := map[string]aggregate{ast.AggFuncCount: rowCount, ast.AggFuncMax: largestID}[strings.ToLower(calls[0].F)]
	if st.newID == nil || st.newID.table != r.table {
		r.aggregate = kind
	} else if slices.ContainsFunc(st.newID.parts, func(part ast.Node) bool { return containsNode(part, func(n ast.Node) bool { return n == calls[0] }) }) {
		r.aggregate, r.isID = kind, kind != noAggregate
	}
}

// noteValues records which values of a new row the code computes, and whether the database generates its id.
func (r *row) noteValues(values assignment) {
	if r.mentions == nil {
		return
	}
	for _, c := range r.table.Columns {
		if values[c].isComputed() {
			r.computed = append(r.computed, c.Name)
		} else if _, _, gives := explicitIDs(values[c]); c.AutoIncrement && !gives && c == integerPrimaryKey(r.table) {
			r.generatesID = true
		}
	}
}

// suppliesID reports whether an access inserts a row under an id that the application computes.
func (a access) suppliesID() bool {
	id := integerPrimaryKey(a.row.table)
	return a.insert && id != nil && slices.Contains(a.row.computed, id.Name)
}

func (set *Set) anyAccess(table string, test func(access) bool) bool {
	return slices.ContainsFunc(set.accesses, func(a access) bool { return a.row != nil && a.row.table.Name == table && test(a) })
}

// idAggregate returns the aggregate that may compute the id of a row which the transaction inserts into a
// table. MAX is preferred to COUNT. It counts even if the database generates the id, since code often fetches
// that id with MAX afterwards.
func (set *Set) idAggregate(table string) aggregate {
	takes := func(kind aggregate) bool {
		return set.anyAccess(table, func(a access) bool { return a.row.aggregate == kind })
	}
	switch supplies := set.anyAccess(table, access.suppliesID); {
	case takes(largestID) && (supplies || set.anyAccess(table, func(a access) bool { return a.row.generatesID })):
		return largestID
	case takes(rowCount) && supplies:
		return rowCount
	}
	return noAggregate
}

// findsID reports whether the row belongs to a query that computes the id, given the table's idAggregate.
func (r *row) findsID(counter aggregate) bool {
	return counter != noAggregate && (r.isID || r.aggregate == counter)
}

// counterAt describes the id that an access may compute, or whose row it inserts. It returns nil for any other
// access.
func (set *Set) counterAt(a access) *model.Counter {
	if a.row.aggregate == noAggregate && !a.suppliesID() && !a.row.generatesID {
		return nil
	}
	t := a.row.table
	if counter := set.idAggregate(t.Name); counter == noAggregate || !a.insert && !a.row.findsID(counter) {
		return nil
	}
	id := integerPrimaryKey(t)
	return &model.Counter{Column: id.Name, AutoIncrement: id.AutoIncrement, Supplied: set.anyAccess(t.Name, access.suppliesID), Assumed: !a.insert && !a.row.isID}
}
