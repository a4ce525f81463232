package rwset

// This file analyses INSERT and REPLACE.
//
// An INSERT writes the existence of a row, under a condition that says what is known of the row's values. It
// also reads: each unique key looks for a duplicate, and each foreign key for the parent. With an
// AUTO_INCREMENT id and a unique email,
//
//	INSERT INTO users (email) VALUES (:e)
//
// gives
//
//	write users (existence)         where id = generated() AND email = e
//	read  users (existence), email  where email = e
//
// The primary key needs no lookup here, because a generated id is new. An upsert also updates the duplicates
// that the lookups find, and REPLACE deletes them.

import (
	"regexp"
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
	added, existing := st.newRow(t), st.newRow(t)
	visible := &scope{relations: []*relation{tableRelation(t.Name, existing)}}
	if st.clauses.Alias != "" {
		visible.relations = append(visible.relations, st.aliasRelation(t))
	}
	var inserted, duplicates []sat.Cond
	var duplicateKeys []schema.Key
	var newRows []assignment
	st.newID = idExpressionOf(n, added, columns)
	tuples := st.tuples(n, added, visible)
	st.newID = nil
	for _, tuple := range tuples {
		values := st.assign(t, columns, tuple)
		added.noteValues(values)
		newRows = append(newRows, values)
		inserted = append(inserted, sat.And(st.newRowCondition(added, values), tuple.guarantee))
		for _, key := range t.Unique {
			if duplicate := sat.And(st.duplicateKey(existing, key, values), tuple.guarantee); !duplicate.IsFalse() {
				st.lookUp(existing, key.Columns, duplicate, keyName(key))
				duplicates, duplicateKeys = append(duplicates, duplicate), append(duplicateKeys, key)
			}
		}
		for _, fk := range t.Foreign {
			st.findParent(fk, values, tuple.guarantee)
		}
	}
	st.record(access{row: added, columns: []string{model.Existence}, cond: sat.Or(inserted...), write: true, insert: true})
	st.fireTriggers(schema.OnInsert, change{row: added, cond: sat.Or(inserted...)}, nil)
	if st.clauses.Returning != nil {
		// Only an upsert returns a row that was there before. Any other INSERT gets a row that is not among
		// st.rows, so that its reads are not recorded.
		returned := existing
		if n.OnDuplicate == nil {
			returned = st.newRow(t)
		}
		st.returning(&scope{relations: []*relation{tableRelation(t.Name, returned)}})
	}
	if n.IsReplace {
		st.replace(existing, sat.Or(duplicates...), sat.Or(inserted...), added, duplicateKeys)
	}
	if n.OnDuplicate != nil {
		b := &block{scope: visible, from: existing, where: sat.Or(duplicates...)}
		st.rows = append(st.rows, existing)
		st.assignments(n.OnDuplicate, b, &upsert{t, columns, newRows, duplicateKeys})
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
		return t.VisibleColumns()
	}
	columns := make([]*schema.Column, len(n.Columns))
	for i, name := range n.Columns {
		columns[i] = t.Column(name.Name.L)
		if columns[i] == nil {
			st.noteMismatch("the schema has no column %s", t.Name+"."+name.Name.O)
		}
	}
	return columns
}

// tuple is one row of an INSERT. A nil operand is DEFAULT.
type tuple struct {
	operands []*operand
	// guarantee holds for the rows of the query in INSERT … SELECT. It relates operands that are columns of
	// that query to the inputs.
	guarantee sat.Cond
	// unordered is set if it is not known which operand goes to which column, as with SELECT *.
	unordered bool
}

// tuples analyses VALUES or SELECT, and lets ON DUPLICATE KEY UPDATE see the query's tables.
func (st *statement) tuples(n *ast.InsertStmt, added *row, visible *scope) []tuple {
	if n.Select != nil {
		b := st.query(n.Select, nil, false).standalone()
		if b.scope != nil {
			visible.relations = append(visible.relations, b.scope.relations...)
		}
		// The * of one derived table has the order of that table's own select list.
		inner, onlyDerived := b.from.(*block)
		selected := tuple{guarantee: b.guarantee(), unordered: b.wildcard && (!onlyDerived || inner.wildcard)}
		for _, o := range b.outputs {
			if !b.mergeable && o.column != nil {
				o.operand = operand{}
			}
			if o.selected != nil {
				o.values = o.selected
			}
			selected.operands = append(selected.operands, &o.operand)
		}
		return []tuple{selected}
	}
	// A value may name an earlier column of the new row.
	own := &scope{relations: []*relation{tableRelation(added.table.Name, st.newRow(added.table))}}
	tuples := make([]tuple, len(n.Lists))
	for i, list := range n.Lists {
		for _, e := range list {
			var o *operand
			if d, ok := e.(*ast.DefaultExpr); !ok || d.Name != nil {
				pushDownAll(st.readColumns(e, own), sat.True())
				o = new(st.value(e, own))
			}
			tuples[i].operands = append(tuples[i].operands, o)
		}
	}
	return tuples
}

// value is like operand, but returns only what is the same for all rows of the statement. A routine's variable
// is, and a column is not.
func (st *statement) value(e ast.ExprNode, s *scope) operand {
	if name, ok := e.(*ast.ColumnNameExpr); ok {
		if o, ok := st.variable(name.Name); ok {
			return o
		}
	}
	return st.operand(e, s).withoutColumn()
}

// assign returns the operand that each column of the new row gets, from the tuple or else from its default.
func (st *statement) assign(t *schema.Table, columns []*schema.Column, tuple tuple) assignment {
	values := assignment{}
	for _, c := range t.Columns {
		values[c] = constant(c.Default)
		if c.AutoIncrement {
			values[c] = constant(sqltext.Value{Kind: sqltext.Null})
		}
	}
	wrongCount := len(tuple.operands) != len(columns) && len(tuple.operands) > 0
	if wrongCount && !tuple.unordered {
		st.noteMismatch("the number of values does not match the columns of %s", t.Name)
	}
	for i, c := range columns {
		switch {
		case wrongCount || tuple.unordered:
			values[c] = operand{}
		case i < len(tuple.operands) && tuple.operands[i] != nil:
			values[c] = *tuple.operands[i]
		}
	}
	st.editRow(t, values)
	for _, c := range t.Columns {
		if c.AutoIncrement {
			values[c] = st.withoutStoredZero(values[c])
		}
		if c.NotNull {
			values[c] = nullAsParameter(c, values[c])
		}
		values[c] = storedAs(c, values[c])
	}
	for _, name := range setByTriggers(t, schema.OnInsert) {
		values[t.Column(name)] = operand{}
	}
	return values
}

// storedAs returns the operand if the column is sure to store it unchanged, and otherwise an unknown one. For
// example, an integer column rounds 1.5.
func storedAs(c *schema.Column, o operand) operand {
	rounded := func(v sqltext.Value) bool {
		_, fraction, _ := strings.Cut(v.Text, ".")
		fractional := v.Kind == sqltext.Number && strings.Trim(fraction, "0") != "" || v.Kind == sqltext.Parameter && v.Form == sqltext.AnyForm
		return (c.Type.Kind == schema.Integer || c.Type.Kind == schema.Decimal) && fractional
	}
	// With IGNORE, NULL in a NOT NULL column becomes the type's zero.
	replaced := func(v sqltext.Value) bool { return v.Kind == sqltext.Null && c.NotNull && !c.AutoIncrement }
	if c.Generated || slices.ContainsFunc(o.values, rounded) || len(o.values) == 1 && replaced(o.values[0]) ||
		o.column != nil && o.column.Type.Kind == schema.Decimal {
		return operand{}
	}
	return o
}

var zero = regexp.MustCompile(`^-?0(?:\.0+)?$`)

// explicitIDs splits the operand of an AUTO_INCREMENT column, where NULL and 0 ask for a generated id. It
// returns the other values. generates reports whether the database may generate the id, and gives whether the
// statement may supply it. Both hold for an input, which may be 0.
func explicitIDs(o operand) (given operand, generates, gives bool) {
	if len(o.values) == 0 {
		return o, true, true
	}
	given.castTo = o.castTo
	for _, v := range o.values {
		asks := v.Kind == sqltext.Null || v.Kind != sqltext.Input && zero.MatchString(v.Text)
		isID := v.Kind == sqltext.Number || v.Kind == sqltext.GeneratedKey || v.Kind == sqltext.Parameter && v.Form == sqltext.IntegerForm
		generates = generates || asks || !isID
		if !asks {
			given.values = append(given.values, v)
		}
	}
	return given, generates, len(given.values) > 0
}

// newRowCondition returns what is known of the values in the new row. It says nothing of a column that may get
// NULL, which equals nothing.
func (st *statement) newRowCondition(r *row, values assignment) sat.Cond {
	var facts []sat.Cond
	for _, c := range r.table.Columns {
		column, o := operand{row: r, column: c}, nullAsParameter(c, values[c])
		switch {
		case c.AutoIncrement:
			given, generates, gives := explicitIDs(o)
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

// duplicateKey returns the condition that an existing row has the same key as the new row.
func (st *statement) duplicateKey(existing *row, key schema.Key, values assignment) sat.Cond {
	var parts []sat.Cond
	for _, name := range key.Columns {
		c := existing.table.Column(name)
		o := values[c]
		if c.AutoIncrement {
			var gives bool
			o, _, gives = explicitIDs(o)
			if !gives {
				return sat.False() // a generated id is new
			}
		}
		if !slices.Contains(key.Partial, name) {
			parts = append(parts, st.compare(existing.column(name), sat.OpEqual, o))
		}
	}
	return sat.And(parts...)
}

// replace records that REPLACE deletes the duplicates and writes every column. keys are the unique keys that
// may find a duplicate. A column that is wholly part of all of them has the same value in the old row and the
// new, so it does not count as modified.
func (st *statement) replace(existing *row, duplicate, inserted sat.Cond, added *row, keys []schema.Key) {
	all := existing.table.Names()
	modified := slices.DeleteFunc(slices.Clone(all), func(name string) bool { return inEveryKey(name, keys) })
	st.record(access{row: added, columns: all, cond: inserted, write: true, insert: true})
	st.record(access{row: existing, columns: all, cond: duplicate, write: true, modified: modified})
	st.deleteRows(change{row: existing, cond: duplicate})
}

// generatingTable takes the text of the statement that a generated key was fetched from. If that is a plain
// INSERT of one row whose id the database always generates, it returns the table, and otherwise nil.
func (set *Set) generatingTable(text string) *schema.Table {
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
		if _, _, gives := explicitIDs(values[c]); c.AutoIncrement && !gives && st.mismatch == "" {
			return t
		}
	}
	return nil
}
