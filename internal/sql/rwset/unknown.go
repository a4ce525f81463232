package rwset

// This file gives accesses to a statement that is not understood, by the first of these that is certain:
//
//  1. It touches only what it names. It then reads every row and column of each table whose name it has anywhere,
//     and of the tables of each such view, and runs the routines that it calls with unknown arguments. Unless it is
//     a query, it also inserts, updates and deletes any row of them, with the triggers and constraints that follow.
//  2. It is a query that calls no stored function. It reads everything.
//  3. It reads and writes everything.
//
// The first needs the whole text, and a schema that has every table and routine in it. A table that the schema
// lacks could be a view of any other, or have a trigger.

import (
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// addWholeTables records the whole of the tables that an execution names, and warns about it. If it may touch
// others, it records nothing and returns false.
func (set *Set) addWholeTables(e sqltext.Execution, tokens sqllex.Tokens, obstacle sqltext.Obstacle) bool {
	// An executable comment may hide any part of the statement from a server.
	if strings.Contains(e.Text.Text, "/*!") || strings.Contains(e.Text.Text, "/*M!") {
		return false
	}
	st := statement{set: set, execution: e}
	if !st.wholeTables(tokens) {
		return false
	}
	set.accesses = append(set.accesses, st.accesses...)
	set.warn(e.Position, obstacle.Code, obstacle.Cause+"; it counts as "+describeTables(st.accesses))
	return true
}

// describeTables says which tables some accesses read and write.
func describeTables(accesses []access) string {
	var read, written []string
	for _, a := range accesses {
		if a.write {
			written = append(written, a.row.table.Name)
		} else {
			read = append(read, a.row.table.Name)
		}
	}
	list := func(names []string) string {
		return strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ", ")
	}
	var parts []string
	if len(read) > 0 {
		parts = append(parts, "reading any row of "+list(read))
	}
	if len(written) > 0 {
		parts = append(parts, "writing any row of "+list(written))
	}
	if parts == nil {
		return "touching no table"
	}
	return strings.Join(parts, ", and ")
}

// wholeTables records all that a statement could do to what it names, and reports whether it can touch nothing else.
func (st *statement) wholeTables(tokens sqllex.Tokens) bool {
	outline := sqltext.OutlineOf(tokens)
	if changesRows(st.execution.Cursor) && outline.Procedures != nil {
		return false // the result may be that of any query in the procedure
	}
	named := namedObjects{schema: st.set.schema}
	if !named.add(outline) {
		return false
	}
	writes := !outline.Query || changesRows(st.execution.Cursor)
	for _, t := range named.tables {
		st.lookUp(st.newRow(t), t.Names(), sat.True(), "")
		if writes {
			st.insert(unknownRow(t))
			st.updateRows(change{row: st.newRow(t), columns: t.Names()})
			st.deleteRows(change{row: st.newRow(t)})
		}
	}
	for _, routine := range named.routines {
		st.run(&frame{routine: routine}, sat.True())
	}
	for i := range st.accesses {
		st.accesses[i].cond, st.accesses[i].coarse = sat.True(), true
	}
	return st.obstacle.Code == ""
}

// namedObjects is what a statement names, itself or through views.
type namedObjects struct {
	schema   *schema.Schema
	tables   []*schema.Table
	views    []*schema.View
	routines []*schema.Routine
}

// add adds what an outline names. It returns false if that may not be all, or if the schema does not understand it.
func (n *namedObjects) add(outline sqltext.Outline) bool {
	unknown := func(name sqltext.Name) bool {
		return systemDatabases[name.Database] || n.schema.Table(name.Object) == nil && n.schema.View(name.Object) == nil
	}
	if !outline.Complete || slices.ContainsFunc(outline.Tables, unknown) {
		return false
	}
	for _, name := range outline.Functions {
		if !n.addRoutine(schema.Function, name) && !isBuiltIn(name) {
			return false
		}
	}
	for _, name := range outline.Procedures {
		if !n.addRoutine(schema.Procedure, name) {
			return false
		}
	}
	for _, word := range outline.Words {
		if t := n.schema.Table(word); t != nil && !slices.Contains(n.tables, t) {
			n.tables = append(n.tables, t)
		}
		if view := n.schema.View(word); view != nil && !slices.Contains(n.views, view) {
			n.views = append(n.views, view)
			if !n.add(sqltext.OutlineOf(sqltext.Lex(view.Text))) {
				return false
			}
		}
	}
	return !slices.ContainsFunc(n.tables, func(t *schema.Table) bool { return t.Unparsed != nil })
}

// addRoutine adds a routine, and reports whether the schema has it.
func (n *namedObjects) addRoutine(kind schema.RoutineKind, name sqltext.Name) bool {
	routine := n.schema.Routine(kind, name.Object)
	if routine == nil || systemDatabases[name.Database] {
		return false
	}
	if !slices.Contains(n.routines, routine) {
		n.routines = append(n.routines, routine)
	}
	return true
}

// addUnknown records a read and a write of everything, and warns about it. If trustVerb is set and the text is
// plainly a single query, the write is left out.
func (set *Set) addUnknown(e sqltext.Execution, obstacle sqltext.Obstacle, trustVerb bool) {
	all := access{columns: []string{model.Everything}, at: e.Position, text: e.Text.Text}
	set.accesses = append(set.accesses, all)
	effect := "reading everything"
	if !trustVerb || !set.isQuery(e.Text, map[*schema.View]bool{}) || changesRows(e.Cursor) {
		all.write = true
		set.accesses = append(set.accesses, all)
		effect = "reading and writing everything"
	}
	set.warn(e.Position, obstacle.Code, obstacle.Cause+"; it counts as "+effect)
}

// isQuery reports whether the known parts of a text are a single query that calls no stored function and advances
// no sequence, and whether the same holds for the views that it names, apart from those that have been seen.
func (set *Set) isQuery(text sqltext.Template, seen map[*schema.View]bool) bool {
	outline := sqltext.OutlineOf(sqltext.Lex(text.Text))
	// After WITH, a hole or an executable comment could make it another kind of statement.
	certain := text.Verb() == "SELECT" || outline.Complete && !strings.Contains(text.Text, "/*")
	if !outline.Query || !certain || outline.Procedures != nil {
		return false
	}
	for _, name := range outline.Functions {
		if !strings.Contains(name.Object, lowerGap) && (!isBuiltIn(name) || set.schema.Routine(schema.Function, name.Object) != nil) {
			return false
		}
	}
	for _, word := range outline.Words {
		if view := set.schema.View(word); view != nil && !seen[view] {
			seen[view] = true
			if !set.isQuery(sqltext.Template{Text: view.Text}, seen) {
				return false
			}
		}
	}
	return true
}

// lowerGap is what becomes of a hole in a name that is put in lower case.
var lowerGap = strings.ToLower(sqltext.Gap)
