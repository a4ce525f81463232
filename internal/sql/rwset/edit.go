package rwset

// This file analyses statements as if some model.Edits had been made to the sources. No text is rewritten.
// AddKey, UseID and Freeze take effect while a statement is analysed. Unselect, DropConstraint and LeaveOut
// remove columns or accesses afterwards. GenerateID does some of each.

import (
	"iter"
	"maps"
	"slices"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// collectEdited fills the set with the accesses of the executions, under its edits, and returns it. For
// GenerateID it changes the schema until it returns.
func (set *Set) collectEdited(executions []sqltext.Execution) *Set {
	if len(set.edits) == 0 {
		set.collect(executions)
		return set
	}
	for _, e := range set.edits {
		if e.Kind == model.GenerateID {
			id := set.schema.Table(e.Table).Column(e.Column)
			defer func(was bool) { id.AutoIncrement = was }(id.AutoIncrement)
			id.AutoIncrement = true
		}
	}
	set.collect(executions)
	// GenerateID applies only to a transaction that both computes an id and inserts a row. That is known after
	// a first analysis, so such a transaction is analysed a second time.
	set.generatedIDs = map[string]aggregate{}
	for _, e := range set.edits {
		if e.Kind != model.GenerateID {
			continue
		}
		if counter := set.idAggregate(e.Table); counter != noAggregate {
			set.generatedIDs[e.Table] = counter
		}
	}
	if len(set.generatedIDs) > 0 {
		set.accesses = nil
		set.collect(executions)
	}
	set.accesses = slices.DeleteFunc(set.accesses, set.editedOut)
	for i, a := range set.accesses {
		if a.row != nil && !a.write && a.via == "" {
			set.accesses[i].columns = slices.DeleteFunc(slices.Clone(a.columns), func(name string) bool {
				return set.edit(model.Unselect, a.at, a.row.table, name) != nil && a.row.onlyReturns(name)
			})
		}
	}
	return set
}

// AffectedBy reports whether an edit could change the set. If not, the set need not be collected again.
func (set *Set) AffectedBy(e model.Edit) bool {
	return slices.ContainsFunc(set.accesses, func(a access) bool {
		return a.unknownAt(e.Position) || a.row != nil && a.row.table.Name == e.Table || a.via != "" && a.via == e.Via
	}) || slices.ContainsFunc(set.common, func(part *Set) bool { return part.AffectedBy(e) })
}

func (a access) unknownAt(at model.Position) bool { return (a.row == nil || a.coarse) && a.at == at }

// edit returns the edit of the given kind for a column at a position, or nil. Freeze applies at every position.
func (set *Set) edit(kind model.EditKind, at model.Position, t *schema.Table, column string) *model.Edit {
	for i, e := range set.edits {
		if e.Kind == kind && e.Table == t.Name && e.Column == column && (e.Position == at || kind == model.Freeze) {
			return &set.edits[i]
		}
	}
	return nil
}

// editedOut reports whether the edits remove an access altogether.
func (set *Set) editedOut(a access) bool {
	if a.row != nil && !a.write && a.row.findsID(set.generatedIDs[a.row.table.Name]) {
		return true
	}
	return slices.ContainsFunc(set.edits, func(e model.Edit) bool {
		return e.Kind == model.LeaveOut && a.unknownAt(e.Position) ||
			e.Kind == model.DropConstraint && a.via == e.Via && (e.Table == "" || a.row.table.Name == e.Table)
	})
}

// inputFor returns a new input in the form that suits a column.
func inputFor(c *schema.Column, name string) operand {
	form := sqltext.StringForm
	switch c.Type.Kind {
	case schema.Integer:
		form = sqltext.IntegerForm
	case schema.Bytes:
		form = sqltext.BytesForm
	}
	return constant(sqltext.Value{Kind: sqltext.Input, Text: name, Form: form})
}

// addedEqualities yields each column of a table that an AddKey or UseID edit sets equal to a value in this
// statement, and that value.
func (st *statement) addedEqualities(t *schema.Table) iter.Seq2[*schema.Column, operand] {
	return func(yield func(*schema.Column, operand) bool) {
		for _, e := range st.set.edits {
			if e.Kind != model.AddKey && e.Kind != model.UseID || e.Table != t.Name || e.Position != st.execution.Position {
				continue
			}
			c := t.Column(e.Column)
			value := inputFor(c, e.Input)
			if e.Kind == model.UseID {
				value = generatedKey(st.set.schema.Table(e.Via))
			}
			if !yield(c, value) {
				return
			}
		}
	}
}

// generatedKey is what the code would get from an INSERT that leaves the table's id to the database.
func generatedKey(t *schema.Table) operand {
	text := "INSERT INTO " + sqllex.Quote(t.Name) + " (" + sqllex.Quote(integerPrimaryKey(t).Name) + ") VALUES (NULL)"
	return constant(sqltext.Value{Kind: sqltext.GeneratedKey, Text: text})
}

// addKeys adds the equalities of the edits to a WHERE.
func (st *statement) addKeys(b *block) {
	for _, rel := range b.scope.relations {
		if rel.row == nil {
			continue
		}
		for c, value := range st.addedEqualities(rel.row.table) {
			rel.markRead(c.Name)
			b.where = sat.And(b.where, st.compare(rel.row.column(c.Name), sat.OpEqual, value))
		}
	}
}

// editRow changes the values of an INSERT as the edits say.
func (st *statement) editRow(t *schema.Table, values assignment) {
	maps.Insert(values, st.addedEqualities(t))
	if st.set.generatedIDs[t.Name] != noAggregate && values[integerPrimaryKey(t)].isComputed() {
		values[integerPrimaryKey(t)] = constant(sqltext.Value{Kind: sqltext.Null})
	}
}
