package schema

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/internal/sqltext"
	"elia/analyzer/model"
)

// header is the start of a DDL statement, read from tokens so that it is known even if the rest does not parse.
type header struct {
	verb, object, name string
	// conditional is IF NOT EXISTS or IF EXISTS.
	conditional bool
	// rest is the index of the token after the name.
	rest int
}

func readHeader(tokens sqltext.Tokens) (header, bool) {
	at := tokens.Find("TABLE", "TABLES", "VIEW", "INDEX", "TRIGGER", "DATABASE", "SCHEMA", "PROCEDURE", "FUNCTION", "EVENT")
	if !tokens.At(0).Is("CREATE", "ALTER", "DROP", "RENAME") || at < 0 || tokens[:at].Find("TEMPORARY") >= 0 {
		return header{}, false
	}
	h := header{verb: tokens[0].Name(), object: tokens[at].Name()}
	for at++; tokens.At(at).Is("IF", "NOT", "EXISTS"); at++ {
		h.conditional = true
	}
	h.name, h.rest = qualifiedName(tokens, at)
	return h, true
}

// qualifiedName reads a name and drops its database.
func qualifiedName(tokens sqltext.Tokens, at int) (name string, next int) {
	for tokens.At(at+1).Text == "." {
		at += 2
	}
	return tokens.At(at).Name(), min(at+1, len(tokens))
}

// statement applies one statement of a script.
func (b *builder) statement(tokens sqltext.Tokens, at model.Position) {
	h, ok := readHeader(tokens)
	if !ok {
		return
	}
	rest := tokens[h.rest:]
	switch h.verb + " " + h.object {
	case "create table":
		b.create(h, tokens, at)
	case "alter table":
		b.change(h.name, tokens, at, repairAlter(h.name, rest))
	case "create index":
		if on := tokens.Find("ON"); on >= 0 && tokens[1:on].Find("UNIQUE") >= 0 {
			table, next := qualifiedName(tokens, on+1)
			columns := tokens[next:min(tokens.Closing(next)+1, len(tokens))]
			b.change(table, tokens, at, "ALTER TABLE "+quote(table)+" ADD UNIQUE "+quote(h.name)+" "+quoteNames(columns).String())
		}
	case "drop index":
		if table, _ := qualifiedName(rest, 1); b.tables[table] != nil {
			b.tables[table].dropKey(h.name)
		}
	case "drop table", "drop tables", "drop view":
		for _, item := range tokens[h.rest-1:].Items() {
			name, _ := qualifiedName(item, 0)
			b.drop(name, h.object == "view")
		}
	case "rename table", "rename tables":
		for _, item := range tokens[h.rest-1:].Items() {
			from, next := qualifiedName(item, 0)
			to, _ := qualifiedName(item, next+1)
			b.renameTable(from, to)
		}
	case "create view", "alter view":
		b.view(h.name, rest)
	case "create trigger":
		b.trigger(h.name, rest, at)
	case "drop trigger":
		for _, t := range b.tables {
			t.Triggers = slices.DeleteFunc(t.Triggers, func(tr Trigger) bool { return tr.Name == h.name && b.mayUndo(tr.Position) })
		}
	case "create event":
		b.warn(at, "the event "+h.name+" runs inside the database, where no plan can route it; move its work into the application")
	case "create database", "create schema", "alter database", "alter schema":
		var e encoding
		for i := range tokens {
			mark, _ := encodingAt(tokens, i)
			e.note(mark)
		}
		b.collation = b.resolve(e, b.collation)
	}
}

func (b *builder) create(h header, tokens sqltext.Tokens, at model.Position) {
	t := &Table{Name: h.name, Position: at}
	old := b.tables[h.name]
	switch {
	case old == nil:
	case strings.HasSuffix(b.file, ".java") && !strings.HasSuffix(old.Position.File, ".java"):
		return // a script outranks a string
	case !b.mayUndo(old.Position):
		b.rivals = append(b.rivals, old)
	case h.conditional:
		return
	}
	text := tokens.String()
	if tokens.At(h.rest).Text == "(" && !tokens.At(h.rest+1).Is("LIKE") {
		text = repairCreate(h.name, tokens, h.rest)
	}
	stmt, err := parseOne[*ast.CreateTableStmt](text)
	if err == nil {
		err = b.define(t, stmt)
	}
	b.tables[h.name] = t
	delete(b.views, h.name)
	b.doubt(t, tokens, at, err)
}

func (b *builder) change(name string, tokens sqltext.Tokens, at model.Position, text string) {
	t := b.tables[name]
	if t == nil {
		b.early = append(b.early, pending{name, tokens, at})
		return
	}
	stmt, err := parseOne[*ast.AlterTableStmt](text)
	if err == nil {
		for _, spec := range stmt.Specs {
			err = errors.Join(err, b.alter(t, spec))
		}
	}
	b.doubt(t, tokens, at, err)
}

// doubt marks a table whose statement failed, and the parents that the statement may tie it to.
func (b *builder) doubt(t *Table, tokens sqltext.Tokens, at model.Position, err error) {
	if err == nil {
		return
	}
	for i, token := range tokens {
		if token.Is("REFERENCES") {
			parent, _ := qualifiedName(tokens, i+1)
			b.hiddenChildren[parent] = at
		}
	}
	if t.Unparsed == nil {
		t.Unparsed = &at
		b.warn(at, fmt.Sprintf("the definition of table %s was not understood (%v), so a statement that uses it may touch anything", t.Name, err))
	}
}

func (b *builder) drop(name string, view bool) {
	if view {
		delete(b.views, name)
	} else if t := b.tables[name]; t != nil && b.mayUndo(t.Position) {
		delete(b.tables, name)
	}
}

// view keeps a view whose query parses. Any other stays an unknown table.
func (b *builder) view(name string, rest sqltext.Tokens) {
	delete(b.tables, name) // a dump creates a table first, to stand in for the view
	delete(b.views, name)
	stmt, err := parseOne[*ast.CreateViewStmt]("CREATE VIEW v " + rest.String())
	if err != nil {
		return
	}
	view := &View{Query: stmt.Select}
	for _, column := range stmt.Cols {
		view.Columns = append(view.Columns, column.L)
	}
	b.views[name] = view
}

func (b *builder) trigger(name string, rest sqltext.Tokens, at model.Position) {
	on := rest.Find("ON")
	table, _ := qualifiedName(rest, on+1)
	t := b.tables[table]
	if t == nil {
		b.early = append(b.early, pending{table, slices.Concat(sqltext.Lex("CREATE TRIGGER "+quote(name)), rest), at})
		return
	}
	for _, event := range []Event{OnInsert, OnUpdate, OnDelete} {
		if on < 0 || rest[:on].Find(string(event)) >= 0 {
			t.Triggers = append(t.Triggers, Trigger{name, event, at})
		}
	}
}

func parseOne[T ast.StmtNode](text string) (T, error) {
	var none T
	tokens := sqltext.Lex(text)
	parsed, err := sqltext.Parse(tokens, sqltext.QuotedStrings)
	if err != nil {
		var second error
		if parsed, second = sqltext.Parse(tokens, sqltext.QuotedNames); second != nil {
			return none, err
		}
	}
	if len(parsed.Statements) == 1 {
		if stmt, ok := parsed.Statements[0].(T); ok {
			return stmt, nil
		}
	}
	return none, errors.New("it is not one statement")
}
