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
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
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
}

// builder is a Schema that is being built.
type builder struct {
	Schema
	// serverCollation is the default that the user gave. databaseCollations has those that the DDL sets.
	serverCollation    string
	databaseCollations map[string]string
	// script is the one that is being applied, and database the one that the last USE named.
	script      Script
	database    string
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
}

// Build applies the scripts in order. It fails if unrelated scripts disagree about a table.
func Build(scripts []Script, collation string) (*Schema, []model.Diagnostic, error) {
	b := builder{
		Schema: Schema{
			tables: map[string]*Table{}, views: map[string]*View{},
			children: map[string][]*ForeignKey{}, columns: map[string]bool{}, routines: map[routineName]*Routine{},
		},
		serverCollation: collation, databaseCollations: map[string]string{}, unparsedChildren: map[string]model.Position{},
	}
	for _, script := range scripts {
		if undoFile.MatchString(path.Base(script.Position.File)) && !script.Named {
			continue
		}
		if at := undoSection.FindStringIndex(script.Text); at != nil {
			script.Text = script.Text[:at[0]]
		}
		b.script = script
		for tokens, line := range sqltext.Split(script.Text) {
			at := script.Position
			if at.Line == 0 {
				at.Line = line
			}
			b.statement(tokens, at)
		}
	}
	// A file such as constraints.sql sorts before tables.sql, so its statements were deferred. With no current
	// script, they may add to a table but drop nothing from it.
	b.script = Script{}
	for _, p := range slices.Clone(b.deferred) {
		if b.tables[p.table] != nil {
			b.statement(p.tokens, p.at)
		} else if p.tokens.Find("REFERENCES", "UNIQUE") >= 0 {
			b.markUnparsed(&Table{Name: p.table}, p.tokens, p.at, errors.New("no script creates it"))
		}
	}
	if err := b.checkSuperseded(); err != nil {
		return nil, nil, err
	}
	b.link()
	return &b.Schema, b.diagnostics, nil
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

var (
	// versioned matches the name of a migration, such as V2__add.sql, 002_add.sql or Flyway's R__views.sql.
	versioned = regexp.MustCompile(`^(?:[Vv]?\d|R__)`)
	// undoFile and undoSection match where migration tools keep the statements that revert a migration.
	undoFile    = regexp.MustCompile(`^U\d.*__|(?i:[._-](?:down|undo|rollback)\.sql$)`)
	undoSection = regexp.MustCompile(`(?im)^(?:--\s*(?://\s*@undo|\+goose down|\+migrate down|migrate:down)|# --- !Downs)\b`)
)

// mayReplace reports whether the current script may drop or replace what was defined at a position. It may if
// the user named it, if the definition is its own, or if both are migrations in one folder. A clean-up script,
// or another dialect's schema that happens to sort later, may not.
func (b *builder) mayReplace(at model.Position) bool {
	folder, name := path.Split(b.script.Position.File)
	earlierFolder, earlier := path.Split(at.File)
	return b.script.Named || folder == earlierFolder && (name == earlier || versioned.MatchString(name) && versioned.MatchString(earlier))
}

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
		for _, c := range t.Columns {
			b.columns[c.Name] = true
		}
		for _, k := range t.Unique {
			for _, name := range k.Columns {
				if c := t.Column(name); c != nil && k.Name == primary {
					c.NotNull = true
				}
			}
		}
		for _, fk := range t.Foreign {
			b.children[fk.Parent] = append(b.children[fk.Parent], fk)
			if parent := b.tables[fk.Parent]; parent != nil && len(fk.ParentColumns) == 0 {
				if i := slices.IndexFunc(parent.Unique, func(k Key) bool { return k.Name == primary }); i >= 0 {
					fk.ParentColumns = parent.Unique[i].Columns
				}
			}
		}
	}
}

func (b *builder) warn(at model.Position, message string) {
	b.diagnostics = append(b.diagnostics, model.Diagnostic{Severity: model.Warning, Code: model.UnparsedSchema, Position: at, Message: message})
}

var (
	digits    = regexp.MustCompile(`\d+`)
	separator = strings.NewReplacer("R__", "\xff", "__", "\x01", ".sql", "\x01")
)

// CompareNames orders script names with numbers by value, so that V2 comes before V2_1 and V10,
// and with Flyway's repeatable migrations last.
func CompareNames(a, b string) int {
	padded := func(name string) string {
		return digits.ReplaceAllStringFunc(separator.Replace(name), func(n string) string { return fmt.Sprintf("%030s", n) })
	}
	return cmp.Or(cmp.Compare(padded(a), padded(b)), cmp.Compare(a, b))
}
