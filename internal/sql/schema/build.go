package schema

// This file replays scripts, statement by statement, as a server would.
//
// But a source tree does not say which of its scripts are run, or in which order. Beside the real schema it may
// have a clean-up script, a test's schema, or an old copy. So any script may add to the schema, but only some
// may drop or replace a definition: see mayReplace.
//
// If V1__init.sql has created the table a, then a later script has this effect:
//
//	V2__next.sql  DROP TABLE a        applies: both are migrations in one folder
//	cleanup.sql   DROP TABLE a        is ignored
//	test.sql      CREATE TABLE a (…)  must agree with the definition before it, or Build fails
//
// A statement about a table that does not exist yet is deferred until all scripts have run. At the end, link
// resolves the references between tables and between routines.

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
)

// Script is DDL from a file, or from a string that starts at the given line.
type Script struct {
	Position model.Position
	Text     string
	// Named is set if the user named the file, and so gave it its place in the order.
	Named bool
	// Doubt says why the script may not be part of the schema, or is empty. One in doubt can only add to it.
	Doubt string
}

// builder is a Schema that is being built.
type builder struct {
	Schema
	// serverCollation is the default that the user gave. databaseCollations has those that the DDL sets.
	serverCollation    string
	databaseCollations map[string]string
	// script is the one that is being applied, and database the one that the last USE named.
	script   Script
	database string
	// unsure is that of the script's current section.
	unsure bool
	// files has the names of all the scripts, without their folders.
	files  map[string]bool
	events map[string]scheduledEvent
	// embedded holds the statements that may have DDL inside them.
	embedded    []deferredStatement
	diagnostics []model.Diagnostic
	// deferred holds the statements about tables that no script had created yet.
	deferred []deferredStatement
	// superseded holds the tables that were defined again by a script which may not replace them.
	superseded []*Table
	// unparsedChildren has the Table.UnparsedChild of each parent, which may not be defined yet.
	unparsedChildren map[string]model.Position
}

type deferredStatement struct {
	table  string
	tokens sqllex.Tokens
	at     model.Position
	doubt  string
}

// Build applies the scripts in order. It fails if unrelated scripts disagree about a table.
func Build(scripts []Script, collation string) (*Schema, []model.Diagnostic, error) {
	b := builder{
		Schema: Schema{
			tables: map[string]*Table{}, views: map[string]*View{},
			children: map[string][]*ForeignKey{}, columns: map[string]bool{}, routines: map[routineName]*Routine{},
		},
		serverCollation: collation, databaseCollations: map[string]string{}, unparsedChildren: map[string]model.Position{},
		files: map[string]bool{}, events: map[string]scheduledEvent{},
	}
	for _, script := range scripts {
		b.files[path.Base(script.Position.File)] = true
	}
	for _, script := range scripts {
		b.run(script)
	}
	for _, table := range slices.Sorted(maps.Keys(b.tables)) {
		b.runDeferred(table)
	}
	for _, p := range b.deferred {
		// The table may be one of the schema's under another spelling, such as a migration tool's placeholder.
		if p.tokens.Find("REFERENCES", "UNIQUE", "TRIGGER") >= 0 {
			b.markUnparsed(&Table{Name: p.table}, p.tokens, p.at, errors.New("no script creates it"))
		}
	}
	for _, p := range b.embedded {
		b.checkEmbeddedDDL(p.tokens, p.at)
	}
	for _, t := range slices.Concat(b.Tables(), b.superseded) {
		t.resolveExpressions()
	}
	b.checkEvents()
	if err := b.checkSuperseded(); err != nil {
		return nil, nil, err
	}
	b.link()
	return &b.Schema, b.diagnostics, nil
}

// run applies the statements of a script.
func (b *builder) run(script Script) {
	b.script = script
	noted := script.Doubt == ""
	for _, section := range sections(script.Text) {
		b.unsure = section.unsure
		for tokens, line := range sqltext.Split(section.text) {
			at := script.Position
			if at.Line == 0 {
				at.Line = section.linesBefore + line
			}
			if !noted && takesAway(tokens) {
				b.diagnostics = append(b.diagnostics, note(at, "only what this script adds is applied, because "+script.Doubt+"; settle that with --schema or --exclude"))
				noted = true
			}
			b.checkComplete(tokens, section.text, at)
			b.statement(tokens, at)
		}
	}
}

// takesAway reports whether a statement drops, renames or redefines something.
func takesAway(tokens sqllex.Tokens) bool {
	return tokens[0].Is("DROP", "RENAME") || tokens[0].Is("ALTER") && tokens.Find("DROP", "RENAME", "CHANGE", "MODIFY") >= 0
}

// runDeferred applies the statements about a table that came before it, as those of constraints.sql come before
// tables.sql. They may add to the table but drop nothing from it.
func (b *builder) runDeferred(table string) {
	about := func(p deferredStatement) bool { return p.table == table }
	if !slices.ContainsFunc(b.deferred, about) {
		return
	}
	current, all := b.script, slices.Clone(b.deferred)
	b.deferred = slices.DeleteFunc(b.deferred, about)
	for _, p := range all {
		if about(p) {
			b.script = Script{Doubt: p.doubt}
			b.statement(p.tokens, p.at)
		}
	}
	b.script = current
}

// resolve is like encoding.resolve. But if e names only a character set, and the user's default is a
// case-insensitive collation of that set, it returns the user's default.
func (b *builder) resolve(e encoding, outer string) string {
	collation := e.resolve(outer)
	if e.collation == "" && e.charset != "" && charsetOf(collation) == charsetOf(b.serverCollation) && strings.HasSuffix(b.serverCollation, "_ci") {
		return b.serverCollation
	}
	return collation
}

// mayReplace reports whether the current script may drop or replace what was defined at a position. It may if
// the user named it, if the definition is its own, or if both are migrations in one folder. A clean-up script,
// or another dialect's schema that happens to sort later, may not.
func (b *builder) mayReplace(at model.Position) bool {
	file := b.script.Position.File
	return b.script.Doubt == "" && (b.script.Named || file == at.File || inOneSeries(file, at.File))
}

// mayRemove is mayReplace for a key, a trigger or an event, whose loss no statement would show. It also asks that the
// drop is sure to run after the definition. That is not so for a string in Java code, or for a repeatable migration,
// which an old database has run before the later versions.
func (b *builder) mayRemove(at model.Position) bool {
	file := b.script.Position.File
	return b.mayReplace(at) && !b.unsure && !isJava(b.script.Position) && (file == at.File || !isRepeatable(file))
}

func isJava(at model.Position) bool { return strings.HasSuffix(at.File, ".java") }

// checkSuperseded fails if a superseded table differs from the table's final definition. If they agree, the
// final one also gets the triggers of the other.
func (b *builder) checkSuperseded() error {
	for _, old := range b.superseded {
		t := b.tables[old.Name]
		if t == nil || t.fingerprint() == old.fingerprint() {
			if t != nil {
				t.Triggers = append(t.Triggers, old.Triggers...)
			}
			continue
		}
		files := []string{t.Position.File}
		for _, other := range b.superseded {
			files = append(files, other.Position.File)
		}
		slices.Sort(files)
		remedy := "Name the MySQL or MariaDB schema with --schema. Candidates: " + strings.Join(slices.Compact(files), ", ")
		if old.Position.File == t.Position.File {
			remedy = "Give --schema a file with the application's database alone."
		}
		return &model.InputError{Position: t.Position, Cause: fmt.Sprintf("table %s is defined differently at %s", t.Name, old.Position), Remedy: remedy}
	}
	return nil
}

// link finishes the schema once all tables and routines are known. It resolves foreign keys and calls, and
// checks that every constraint's columns exist.
func (b *builder) link() {
	for _, r := range b.routines {
		b.markOutArguments(r)
	}
	for _, t := range b.Tables() {
		for _, trigger := range t.Triggers {
			b.markOutArguments(trigger.Routine)
		}
		if at, ok := b.unparsedChildren[t.Name]; ok {
			t.UnparsedChild = &at
		}
		b.markUnparsed(t, nil, t.Position, t.validate())
		for _, feature := range t.features {
			b.markUnparsed(t, nil, t.Position, errors.New("it has "+feature+", which eliad refuses"))
		}
		for _, c := range t.Columns {
			b.columns[c.Name] = true
			c.NotNull = c.NotNull || t.inPrimaryKey(c.Name)
		}
		b.checkRowKey(t)
		for _, fk := range t.Foreign {
			b.resolveParentColumns(fk)
		}
		for _, fk := range t.Foreign {
			b.children[fk.Parent] = append(b.children[fk.Parent], fk)
		}
	}
}

// resolveParentColumns completes a foreign key that lists no columns of its parent. MySQL then means the primary key,
// and MariaDB the columns with the child's names. Where both exist and differ, the child gets a key for each.
func (b *builder) resolveParentColumns(fk *ForeignKey) {
	parent := b.tables[fk.Parent]
	if parent == nil || len(fk.ParentColumns) > 0 {
		return
	}
	if i := slices.IndexFunc(parent.Unique, func(k Key) bool { return k.Name == primary }); i >= 0 {
		fk.ParentColumns = parent.Unique[i].Columns
	}
	if parent != fk.Child && parent.hasColumns(fk.Columns) && !slices.Equal(fk.Columns, fk.ParentColumns) {
		namesake := *fk
		namesake.ParentColumns = fk.Columns
		fk.Child.Foreign = append(fk.Child.Foreign, &namesake)
	}
}

func (b *builder) warn(at model.Position, message string) {
	b.diagnostics = append(b.diagnostics, model.Diagnostic{Severity: model.Warning, Code: model.UnparsedSchema, Position: at, Message: message})
}
