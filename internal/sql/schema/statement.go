package schema

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
)

// header is the start of a DDL statement, such as "CREATE TABLE IF NOT EXISTS shop.orders". It is read from the
// tokens, so that it is known even if the rest does not parse.
type header struct {
	verb, object, database, name string
	// conditional is set by IF NOT EXISTS or IF EXISTS.
	conditional bool
	// rest is the index of the token after the name.
	rest int
}

func readHeader(tokens sqllex.Tokens) (header, bool) {
	at := tokens.Find("TABLE", "TABLES", "VIEW", "INDEX", "TRIGGER", "DATABASE", "SCHEMA", "PROCEDURE", "FUNCTION", "EVENT")
	if !tokens.At(0).Is("CREATE", "ALTER", "DROP", "RENAME") || at < 0 || tokens[:at].Find("TEMPORARY") >= 0 {
		return header{}, false
	}
	h := header{verb: tokens[0].Name(), object: tokens[at].Name()}
	for at++; tokens.At(at).Is("IF", "NOT", "EXISTS"); at++ {
		h.conditional = true
	}
	if tokens.At(at + 1).Is(".") {
		h.database = tokens[at].Name()
	}
	h.name, h.rest = qualifiedName(tokens, at)
	return h, true
}

// qualifiedName reads a name and drops its database.
func qualifiedName(tokens sqllex.Tokens, at int) (name string, next int) {
	for tokens.At(at+1).Text == "." {
		at += 2
	}
	return tokens.At(at).Name(), min(at+1, len(tokens))
}

// statement applies one statement of a script.
func (b *builder) statement(tokens sqllex.Tokens, at model.Position) {
	h, ok := readHeader(tokens)
	if tokens[0].Is("USE") {
		b.database = tokens.At(1).Name()
	}
	if !ok || h.object == "procedure" || h.object == "function" {
		if ok {
			b.routine(h, tokens[h.rest:], at)
		}
		b.checkEmbeddedDDL(tokens, at)
		return
	}
	// A table's name in double quotes shows that the script is written for ANSI_QUOTES.
	if strings.HasPrefix(tokens.At(h.rest-1).Text, `"`) {
		tokens = backticks(tokens)
	}
	rest := tokens[h.rest:]
	h.database = cmp.Or(h.database, b.database)
	switch h.verb + " " + h.object {
	case "create table":
		b.createTable(h, tokens, at)
	case "alter table":
		b.alterTable(h.name, tokens, at, repairAlter(h.name, rest))
	case "create index":
		table, next := qualifiedName(tokens, tokens.Find("ON")+1)
		change := ""
		if tokens.Find("UNIQUE") >= 0 {
			change = " ADD UNIQUE " + sqllex.Quote(h.name) + " " + quoteNames(tokens[next:min(tokens.Closing(next)+1, len(tokens))]).String()
		}
		b.alterTable(table, tokens, at, "ALTER TABLE "+sqllex.Quote(table)+change)
	case "drop index":
		if table, _ := qualifiedName(rest, 1); b.tables[table] != nil && b.mayReplace(b.tables[table].Position) {
			b.tables[table].dropKey(h.name)
		}
	case "drop table", "drop tables", "drop view":
		for _, item := range tokens[h.rest-1:].Items() {
			name, _ := qualifiedName(item, 0)
			b.drop(h.database, name, h.object == "view")
		}
	case "rename table", "rename tables":
		for _, item := range tokens[h.rest-1:].Items() {
			from, next := qualifiedName(item, 0)
			to, _ := qualifiedName(item, next+1)
			b.renameTable(from, to)
		}
	case "create view", "alter view":
		if old := b.views[h.name]; old == nil || !h.conditional || !b.mayReplace(old.at) {
			b.createView(h.name, rest, at)
		}
	case "create trigger":
		b.createTrigger(h.name, rest, at)
	case "drop trigger":
		for _, t := range b.tables {
			t.Triggers = slices.DeleteFunc(t.Triggers, func(tr Trigger) bool { return tr.Name == h.name && b.mayReplace(tr.Position) })
		}
	case "create event":
		b.warn(at, "the event "+h.name+" runs inside the database, where no plan can route it; move its work into the application")
	case "create database", "create schema", "alter database", "alter schema":
		var e encoding
		for i := range tokens {
			mark, _ := encodingAt(tokens, i)
			e.applyMark(mark)
		}
		if h.verb == "alter" && slices.Contains([]string{"character", "charset", "collate", "default"}, h.name) {
			h.name = b.database
		}
		b.databaseCollations[h.name] = b.resolve(e, cmp.Or(b.databaseCollations[h.name], b.serverCollation))
	}
}

func (b *builder) createTable(h header, tokens sqllex.Tokens, at model.Position) {
	t := &Table{Name: h.name, Position: at, database: h.database, hasIndexes: hasPlainIndex(tokens)}
	old := b.tables[h.name]
	switch view := b.views[h.name]; {
	case view != nil && (h.conditional || !b.mayReplace(view.at)):
		return // a dump creates a table as a stand-in for each view
	case old == nil:
	case strings.HasSuffix(at.File, ".java") && !strings.HasSuffix(old.Position.File, ".java"):
		return // DDL in a file outranks DDL in a Java string
	case !b.mayReplace(old.Position) || old.inOtherDatabase(h.database):
		b.superseded = append(b.superseded, old)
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
	if options := tokens[min(tokens.Closing(h.rest), len(tokens)):]; options.Find("MERGE", "MRG_MYISAM", "FEDERATED", "SPIDER", "CONNECT") >= 0 {
		err = errors.New("its rows are those of other tables")
	}
	b.tables[h.name] = t
	delete(b.views, h.name)
	b.markUnparsed(t, tokens, at, err)
}

// alterTable applies text, an ALTER TABLE that the parser accepts, in place of the statement with the given
// tokens. It defers the statement if the table does not exist yet.
func (b *builder) alterTable(name string, tokens sqllex.Tokens, at model.Position, text string) {
	t := b.tables[name]
	if t == nil {
		b.deferred = append(b.deferred, deferredStatement{name, tokens, at})
		return
	}
	t.hasIndexes = t.hasIndexes || hasPlainIndex(tokens)
	stmt, err := parseOne[*ast.AlterTableStmt](text)
	if err == nil {
		err = b.alterAll(t, stmt.Specs)
	}
	b.markUnparsed(t, tokens, at, err)
}

// markUnparsed marks a table as not understood if err is set, or if the statement uses a sequence. It then also
// marks each table that the statement REFERENCES, since that may have a child which the schema does not show.
func (b *builder) markUnparsed(t *Table, tokens sqllex.Tokens, at model.Position, err error) {
	for i, token := range tokens {
		if token.Is("NEXTVAL") || token.Is("NEXT") && tokens.At(i+1).Is("VALUE") {
			err = errors.New("it draws from a sequence")
		}
	}
	if err == nil {
		return
	}
	for i, token := range tokens {
		if token.Is("REFERENCES") {
			parent, _ := qualifiedName(tokens, i+1)
			b.unparsedChildren[parent] = at
		}
	}
	if t.Unparsed == nil {
		t.Unparsed = &at
		b.warn(at, fmt.Sprintf("the definition of table %s was not understood (%v), so a statement that uses it may touch anything", t.Name, err))
	}
}

func hasPlainIndex(tokens sqllex.Tokens) bool {
	for i, t := range tokens {
		if t.Is("KEY", "INDEX") && tokens.At(i-1).Is(",", "ADD", "CREATE", "FOREIGN") {
			return true
		}
	}
	return false
}

var embeddedDDL = regexp.MustCompile(`(?is)\b(?:alter\s+table|create\s+unique\s+index\s+\S+\s+on)\s+(?:\S+\.)?[\x60"]?(\w+)[^;]*`)

// checkEmbeddedDDL looks for an ALTER TABLE or CREATE UNIQUE INDEX inside another statement, such as a routine
// or the text of a PREPARE. Whether that runs is not known, so a table that it could give a constraint is
// marked as not understood.
func (b *builder) checkEmbeddedDDL(tokens sqllex.Tokens, at model.Position) {
	for _, match := range embeddedDDL.FindAllStringSubmatch(tokens.String(), -1) {
		ddl := sqltext.Lex(strings.ReplaceAll(match[0], "'", " "))
		if t := b.tables[strings.ToLower(match[1])]; t != nil && ddl.Find("UNIQUE", "PRIMARY", "REFERENCES", "COLLATE", "UPDATE") >= 0 && !tokens[0].Is("INSERT") {
			b.markUnparsed(t, ddl, at, errors.New("a routine or prepared statement changes it"))
		}
	}
}

// inOtherDatabase reports whether the table is known to be in another database.
func (t *Table) inOtherDatabase(database string) bool {
	return t.database != "" && database != "" && t.database != database
}

func (b *builder) drop(database, name string, view bool) {
	if v := b.views[name]; view && v != nil && b.mayReplace(v.at) {
		delete(b.views, name)
	} else if t := b.tables[name]; !view && t != nil && b.mayReplace(t.Position) && !t.inOtherDatabase(database) {
		delete(b.tables, name)
	}
}

func (b *builder) createView(name string, rest sqllex.Tokens, at model.Position) {
	delete(b.tables, name) // a dump creates a table first, to stand in for the view
	view, old := &View{Text: rest[rest.Find("AS")+1:].String(), at: at}, b.views[name]
	b.views[name] = view
	if old != nil && !b.mayReplace(old.at) && old.Text != view.Text {
		// Either definition may be the real one. The view gets no Query, and a Text with all that both use.
		view.Text += " UNION " + old.Text
		return
	}
	if stmt, err := parseOne[*ast.CreateViewStmt]("CREATE VIEW v " + rest.String()); err == nil {
		view.Query = stmt.Select
		for _, column := range stmt.Cols {
			view.Columns = append(view.Columns, column.L)
		}
	}
}

func (b *builder) createTrigger(name string, rest sqllex.Tokens, at model.Position) {
	on := rest.Find("ON")
	table, next := qualifiedName(rest, on+1)
	t := b.tables[table]
	if t == nil {
		b.deferred = append(b.deferred, deferredStatement{table, slices.Concat(sqltext.Lex("CREATE TRIGGER "+sqllex.Quote(name)), rest), at})
		return
	}
	for _, event := range []Event{OnInsert, OnUpdate, OnDelete} {
		if on < 0 || rest[:on].Find(string(event)) >= 0 {
			t.Triggers = append(t.Triggers, Trigger{triggerBody(name, rest[next:], at), event, !rest.At(0).Is("AFTER")})
		}
	}
}

// parseOne parses one statement of the type T. Double quotes enclose strings or, if that fails, names.
func parseOne[T ast.StmtNode](text string) (T, error) {
	var none T
	tokens := sqltext.Lex(text)
	parsed, err := sqltext.Parse(tokens, sqltext.QuotedStrings)
	if err != nil {
		var second error
		parsed, second = sqltext.Parse(tokens, sqltext.QuotedNames)
		if second != nil {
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
