package rwset

import (
	"slices"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// assignment is what a statement stores in some columns of a row.
type assignment map[*schema.Column]operand

func (st *statement) insert(n *ast.InsertStmt) {
	t := st.insertedTable(n)
	if t == nil {
		return
	}
	st.inserted = t
	columns := st.insertedColumns(n, t)
	fresh, existing := st.newRow(t), st.newRow(t)
	visible := &scope{relations: []*relation{tableRelation(t.Name, existing)}}
	if st.clauses.Alias != "" {
		visible.relations = append(visible.relations, st.aliased(t))
	}
	var inserted, clashes []sat.Cond
	var clashing []schema.Key
	st.newID = idExpressionOf(n, fresh, columns)
	tuples := st.tuples(n, fresh, visible)
	st.newID = nil
	for _, tuple := range tuples {
		values := st.assign(t, columns, tuple)
		fresh.noteValues(values)
		inserted = append(inserted, sat.And(st.stored(fresh, values), tuple.facts))
		for _, key := range t.Unique {
			if clash := sat.And(st.clash(existing, key, values), tuple.facts); !clash.IsFalse() {
				st.lookUp(existing, key.Columns, clash, keyName(key))
				clashes, clashing = append(clashes, clash), append(clashing, key)
			}
		}
		for _, fk := range t.Foreign {
			st.findParent(fk, values, tuple.facts)
		}
	}
	st.record(access{row: fresh, columns: []string{model.Existence}, cond: sat.Or(inserted...), write: true, insert: true})
	st.fires(schema.OnInsert, change{row: fresh, cond: sat.Or(inserted...)}, nil)
	// Only an upsert returns a row that was there before.
	if returned := existing; st.clauses.Returning != nil {
		if n.OnDuplicate == nil {
			returned = st.newRow(t)
		}
		st.returning(&scope{relations: []*relation{tableRelation(t.Name, returned)}})
	}
	if n.IsReplace {
		st.replace(existing, sat.Or(clashes...), sat.Or(inserted...), fresh, clashing)
	}
	if n.OnDuplicate != nil {
		b := &block{scope: visible, from: existing, where: sat.Or(clashes...)}
		st.rows = append(st.rows, existing)
		st.assignments(n.OnDuplicate, b)
	}
}

func (st *statement) insertedTable(n *ast.InsertStmt) *schema.Table {
	if source, ok := n.Table.TableRefs.Left.(*ast.TableSource); ok {
		if name, ok := source.Source.(*ast.TableName); ok {
			if st.set.schema.View(name.Name.L) == nil {
				return st.table(name)
			}
		}
	}
	st.fail(model.UnknownSQL, complexView)
	return nil
}

func (st *statement) insertedColumns(n *ast.InsertStmt, t *schema.Table) []*schema.Column {
	if n.Columns == nil {
		return t.Columns
	}
	columns := make([]*schema.Column, len(n.Columns))
	for i, name := range n.Columns {
		if columns[i] = t.Column(name.Name.L); columns[i] == nil {
			st.doubt("the schema has no column %s", t.Name+"."+name.Name.O)
		}
	}
	return columns
}

// tuple is one row of an INSERT. A nil operand is DEFAULT.
type tuple struct {
	operands []*operand
	// facts tie operands that are columns of a query to the inputs.
	facts sat.Cond
	// opaque is set if it is not known which operand goes where.
	opaque bool
}

// tuples analyses VALUES or SELECT, and lets ON DUPLICATE KEY UPDATE see the query's tables.
func (st *statement) tuples(n *ast.InsertStmt, fresh *row, visible *scope) []tuple {
	if n.Select != nil {
		b := st.query(n.Select, nil, false).alone()
		if b.scope != nil {
			visible.relations = append(visible.relations, b.scope.relations...)
		}
		selected := tuple{facts: b.facts(), opaque: b.wildcard}
		for _, o := range b.outputs {
			if !b.plain && o.column != nil {
				o.operand = operand{}
			}
			selected.operands = append(selected.operands, &o.operand)
		}
		if fields := literalRow(n.Select); fields != nil {
			selected.operands, selected.opaque = nil, false
			for _, field := range fields {
				selected.operands = append(selected.operands, new(st.operand(field.Expr, &scope{}).plain()))
			}
		}
		return []tuple{selected}
	}
	// A value may name an earlier column of the new row.
	own := &scope{relations: []*relation{tableRelation(fresh.table.Name, st.newRow(fresh.table))}}
	tuples := make([]tuple, len(n.Lists))
	for i, list := range n.Lists {
		for _, e := range list {
			var o *operand
			if d, ok := e.(*ast.DefaultExpr); !ok || d.Name != nil {
				pushAll(st.mention(e, own), sat.True())
				o = new(st.value(e, own))
			}
			tuples[i].operands = append(tuples[i].operands, o)
		}
	}
	return tuples
}

// value is an operand that is the same for all the rows of a statement, as a variable is and a column is not.
func (st *statement) value(e ast.ExprNode, s *scope) operand {
	if name, ok := e.(*ast.ColumnNameExpr); ok {
		if o, ok := st.variable(name.Name); ok {
			return o
		}
	}
	return st.operand(e, s).plain()
}

// assign gives every column of the new row its operand.
func (st *statement) assign(t *schema.Table, columns []*schema.Column, tuple tuple) assignment {
	values := assignment{}
	for _, c := range t.Columns {
		if values[c] = constant(c.Default); c.AutoIncrement {
			values[c] = constant(sqltext.Value{Kind: sqltext.Null})
		}
	}
	mismatch := len(tuple.operands) != len(columns) && len(tuple.operands) > 0
	if mismatch && !tuple.opaque {
		st.doubt("the number of values does not match the columns of %s", t.Name)
	}
	for i, c := range columns {
		switch {
		case mismatch || tuple.opaque:
			values[c] = operand{}
		case i < len(tuple.operands) && tuple.operands[i] != nil:
			values[c] = *tuple.operands[i]
		}
	}
	st.reviseRow(t, values)
	for _, c := range t.Columns {
		values[c] = storedAs(c, values[c])
	}
	for _, name := range setByTriggers(t, schema.OnInsert) {
		values[t.Column(name)] = operand{}
	}
	return values
}

// storedAs forgets an operand that the column may not store as it is.
func storedAs(c *schema.Column, o operand) operand {
	rounded := func(v sqltext.Value) bool {
		return (c.Type.Kind == schema.Integer || c.Type.Kind == schema.Decimal) && v.Kind == sqltext.Number && strings.Contains(v.Text, ".")
	}
	// With IGNORE, NULL in a NOT NULL column becomes the type's zero.
	replaced := func(v sqltext.Value) bool { return v.Kind == sqltext.Null && c.NotNull && !c.AutoIncrement }
	if c.Generated || slices.ContainsFunc(o.values, rounded) || len(o.values) == 1 && replaced(o.values[0]) ||
		o.column != nil && o.column.Type.Kind == schema.Decimal {
		return operand{}
	}
	return o
}

// explicit drops from the operand of an AUTO_INCREMENT column the values that ask for a new id.
// It reports whether any may ask, and whether any may not.
func explicit(o operand) (given operand, generates, gives bool) {
	if len(o.values) == 0 {
		return o, true, true
	}
	given.only = o.only
	for _, v := range o.values {
		asks := v.Kind == sqltext.Null || v.Text == "0" && v.Kind != sqltext.Input
		generates = generates || asks || v.Kind != sqltext.Number && v.Kind != sqltext.GeneratedKey
		if !asks {
			given.values = append(given.values, v)
		}
	}
	return given, generates, len(given.values) > 0
}

// stored says what the new row holds.
func (st *statement) stored(r *row, values assignment) sat.Cond {
	var facts []sat.Cond
	for _, c := range r.table.Columns {
		column, o := operand{row: r, column: c}, values[c]
		switch {
		case c.AutoIncrement:
			given, generates, gives := explicit(o)
			fact := sat.False()
			if gives {
				fact = st.compare(column, sat.OpEqual, given)
			}
			if generates {
				fact = sat.Or(fact, sat.Equal(column.term(), generated(r.table)))
			}
			facts = append(facts, fact)
		case !slices.ContainsFunc(o.values, func(v sqltext.Value) bool { return v.Kind == sqltext.Null }):
			facts = append(facts, st.compare(column, sat.OpEqual, o))
		}
	}
	return sat.And(facts...)
}

// clash is the condition on an existing row that has the new row's key.
func (st *statement) clash(existing *row, key schema.Key, values assignment) sat.Cond {
	var parts []sat.Cond
	for _, name := range key.Columns {
		c := existing.table.Column(name)
		o := values[c]
		if c.AutoIncrement {
			var gives bool
			if o, _, gives = explicit(o); !gives {
				return sat.False() // a generated id is new
			}
		}
		if !slices.Contains(key.Partial, name) {
			parts = append(parts, st.compare(existing.column(name), sat.OpEqual, o))
		}
	}
	return sat.And(parts...)
}

// replace deletes the clashing rows and writes every column. A column that is part of every
// clashing key keeps its value, so it still identifies the row.
func (st *statement) replace(existing *row, clash, inserted sat.Cond, fresh *row, keys []schema.Key) {
	all := existing.table.Names()
	moved := slices.DeleteFunc(slices.Clone(all), func(name string) bool {
		return !slices.ContainsFunc(keys, func(k schema.Key) bool {
			return !slices.Contains(k.Columns, name) || slices.Contains(k.Partial, name)
		})
	})
	st.record(access{row: fresh, columns: all, cond: inserted, write: true, insert: true})
	st.record(access{row: existing, columns: all, cond: clash, write: true, moved: moved})
	st.remove(change{row: existing, cond: clash})
}

// generator returns the table of a plain INSERT that always generates its id.
func (set *Set) generator(text string) *schema.Table {
	filled := sqltext.Template{Text: text, Holes: make([]sqltext.Hole, strings.Count(text, sqltext.Gap))}.Fill()
	parsed, err := sqltext.Parse(filled.Tokens, sqltext.QuotedStrings)
	if err != nil || len(parsed.Statements) != 1 || len(filled.Unclear) > 0 {
		return nil
	}
	n, ok := parsed.Statements[0].(*ast.InsertStmt)
	if !ok || n.OnDuplicate != nil || n.IgnoreErr || len(n.Lists) != 1 {
		return nil
	}
	st := statement{set: set}
	t := st.insertedTable(n)
	if t == nil {
		return nil
	}
	values := st.assign(t, st.insertedColumns(n, t), st.tuples(n, st.newRow(t), &scope{})[0])
	for _, c := range t.Columns {
		if _, _, gives := explicit(values[c]); c.AutoIncrement && !gives && st.missing == "" {
			return t
		}
	}
	return nil
}
