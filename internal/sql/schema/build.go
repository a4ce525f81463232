package schema

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// Script is DDL from a file, or from a string that starts at the given line.
type Script struct {
	Position model.Position
	Text     string
	// Named is set if the user gave the file its place in the order.
	Named bool
}

type builder struct {
	Schema
	// server is the user's default collation, and databases holds those of the databases.
	server    string
	databases map[string]string
	// script and database are the current ones.
	script      Script
	database    string
	diagnostics []model.Diagnostic
	// early holds changes to tables that no script had created yet.
	early []pending
	// rivals are definitions that an unrelated script replaced.
	rivals         []*Table
	hiddenChildren map[string]model.Position
}

type pending struct {
	table  string
	tokens sqltext.Tokens
	at     model.Position
}

// Build applies the scripts in order. It fails if unrelated scripts disagree about a table.
func Build(scripts []Script, collation string) (*Schema, []model.Diagnostic, error) {
	b := builder{
		Schema: Schema{
			tables: map[string]*Table{}, views: map[string]*View{},
			children: map[string][]*ForeignKey{}, columns: map[string]bool{}, routines: map[routineName]*Routine{},
		},
		server: collation, databases: map[string]string{}, hiddenChildren: map[string]model.Position{},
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
	// constraints.sql sorts before tables.sql. Such a change may add, and never undo.
	b.script = Script{}
	for _, p := range slices.Clone(b.early) {
		if b.tables[p.table] != nil {
			b.statement(p.tokens, p.at)
		} else if p.tokens.Find("REFERENCES", "UNIQUE") >= 0 {
			b.doubt(&Table{Name: p.table}, p.tokens, p.at, errors.New("no script creates it"))
		}
	}
	if err := b.disagreement(); err != nil {
		return nil, nil, err
	}
	b.link()
	return &b.Schema, b.diagnostics, nil
}

// resolve is encoding.resolve, with the user's collation as the default of its character set if it can be one.
func (b *builder) resolve(e encoding, outer string) string {
	collation := e.resolve(outer)
	if e.collation == "" && e.charset != "" && charsetOf(collation) == charsetOf(b.server) && strings.HasSuffix(b.server, "_ci") {
		return b.server
	}
	return collation
}

var (
	versioned = regexp.MustCompile(`^(?:[Vv]?\d|R__)`)
	// Migration tools keep the way back in a file or a section of its own.
	undoFile    = regexp.MustCompile(`^U\d.*__|(?i:[._-](?:down|undo|rollback)\.sql$)`)
	undoSection = regexp.MustCompile(`(?im)^(?:--\s*(?://\s*@undo|\+goose down|\+migrate down|migrate:down)|# --- !Downs)\b`)
)

// mayUndo reports whether the current script may replace what was defined at a place. A migration
// may, but a clean-up script or another dialect's schema that happens to sort later may not.
func (b *builder) mayUndo(at model.Position) bool {
	folder, name := path.Split(b.script.Position.File)
	earlierFolder, earlier := path.Split(at.File)
	return b.script.Named || folder == earlierFolder && (name == earlier || versioned.MatchString(name) && versioned.MatchString(earlier))
}

func (b *builder) disagreement() error {
	for _, old := range b.rivals {
		t := b.tables[old.Name]
		if t == nil || t.shape() == old.shape() {
			if t != nil {
				t.Triggers = append(t.Triggers, old.Triggers...)
			}
			continue
		}
		files := []string{t.Position.File}
		for _, rival := range b.rivals {
			files = append(files, rival.Position.File)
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

// link resolves the foreign keys once all tables are known.
func (b *builder) link() {
	for _, r := range b.routines {
		b.linkCalls(r)
	}
	for _, t := range b.Tables() {
		for _, trigger := range t.Triggers {
			b.linkCalls(trigger.Routine)
		}
		if at, ok := b.hiddenChildren[t.Name]; ok {
			t.UnparsedChild = &at
		}
		b.doubt(t, nil, t.Position, t.validate())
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
