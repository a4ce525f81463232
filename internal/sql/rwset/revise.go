package rwset

import (
	"iter"
	"maps"
	"slices"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

func (set *Set) revise(executions []sqltext.Execution) *Set {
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
	// Only now is it known whether the transaction both counts and inserts.
	set.generating = map[string]aggregate{}
	for _, e := range set.edits {
		if e.Kind != model.GenerateID {
			continue
		}
		if counter := set.counter(e.Table); counter != noAggregate {
			set.generating[e.Table] = counter
		}
	}
	if len(set.generating) > 0 {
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

// Feels reports whether an edit could change the set.
func (set *Set) Feels(e model.Edit) bool {
	return slices.ContainsFunc(set.accesses, func(a access) bool {
		return a.unknownAt(e.Position) || a.row != nil && a.row.table.Name == e.Table || a.via != "" && a.via == e.Via
	}) || slices.ContainsFunc(set.parts, func(part *Set) bool { return part.Feels(e) })
}

func (a access) unknownAt(at model.Position) bool { return (a.row == nil || a.coarse) && a.at == at }

// edit finds an edit of a column. Freeze holds at every position.
func (set *Set) edit(kind model.EditKind, at model.Position, t *schema.Table, column string) *model.Edit {
	for i, e := range set.edits {
		if e.Kind == kind && e.Table == t.Name && e.Column == column && (e.Position == at || kind == model.Freeze) {
			return &set.edits[i]
		}
	}
	return nil
}

func (set *Set) editedOut(a access) bool {
	if a.row != nil && !a.write && a.row.findsID(set.generating[a.row.table.Name]) {
		return true
	}
	return slices.ContainsFunc(set.edits, func(e model.Edit) bool {
		return e.Kind == model.LeaveOut && a.unknownAt(e.Position) ||
			e.Kind == model.DropConstraint && a.via == e.Via && (e.Table == "" || a.row.table.Name == e.Table)
	})
}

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

// ties yields the columns of a table that edits set equal to something in this statement.
func (st *statement) ties(t *schema.Table) iter.Seq2[*schema.Column, operand] {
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
	text := "INSERT INTO " + sqltext.Quote(t.Name) + " (" + sqltext.Quote(counterOf(t).Name) + ") VALUES (NULL)"
	return constant(sqltext.Value{Kind: sqltext.GeneratedKey, Text: text})
}

// addKeys narrows a WHERE as the edits say.
func (st *statement) addKeys(b *block) {
	for _, rel := range b.scope.relations {
		if rel.row == nil {
			continue
		}
		for c, value := range st.ties(rel.row.table) {
			rel.use(c.Name)
			b.where = sat.And(b.where, st.compare(rel.row.column(c.Name), sat.OpEqual, value))
		}
	}
}

// reviseRow changes the values of an INSERT as the edits say.
func (st *statement) reviseRow(t *schema.Table, values assignment) {
	maps.Insert(values, st.ties(t))
	if st.set.generating[t.Name] != noAggregate && values[counterOf(t)].workedOut() {
		values[counterOf(t)] = constant(sqltext.Value{Kind: sqltext.Null})
	}
}
