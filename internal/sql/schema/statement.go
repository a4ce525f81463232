package schema

import (
	"cmp"
	"errors"
	"fmt"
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
	// replaces is set by OR REPLACE.
	replaces bool
	// rest is the index of the token after the name.
	rest int
}

func readHeader(tokens sqllex.Tokens) (header, bool) {
	at := sqltext.Object(tokens)
	if at < 0 || tokens[:at].Find("TEMPORARY") >= 0 {
		return header{}, false
	}
	h := header{verb: tokens[0].Name(), object: tokens[at].Name(), replaces: tokens.At(2).Is("REPLACE")}
	for at++; tokens.At(at).Is("IF", "NOT", "EXISTS"); at++ {
		h.conditional = true
	}
	if tokens.At(at + 1).Is(".") {
		h.database = tokens[at].Name()
	}
	h.name, h.rest = qualifiedName(tokens, at)
	return h, true
}

// qualifiedName reads a name and drops its database, which may be a migration tool's ${placeholder}.
func qualifiedName(tokens sqllex.Tokens, at int) (name string, next int) {
	if tokens.At(at).Is("$") && tokens.At(at+1).Is("{") {
		if end := at + tokens[at:].Find("}"); end > at && tokens.At(end+1).Is(".") {
			at = end + 2
		}
	}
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
		if !tokens[0].Is("INSERT", "REPLACE", "UPDATE", "DELETE") {
			b.embedded = append(b.embedded, deferredStatement{tokens: tokens, at: at})
		}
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
		b.alterTable(h.database, h.name, tokens, at, repairAlter(h.name, rest))
	case "create index", "drop index":
		b.index(h, tokens, at)
	case "drop table", "drop tables", "drop view":
		for _, item := range tokens[h.rest-1:].Items() {
			name, _ := qualifiedName(item, 0)
			b.drop(b.databaseAt(item, 0), name, h.object == "view")
		}
	case "rename table", "rename tables":
		for _, item := range tokens[h.rest-1:].Items() {
			from, next := qualifiedName(item, 0)
			to, _ := qualifiedName(withoutWait(item[next:]), 1)
			b.renameTable(from, to)
		}
	case "create view", "alter view":
		if old := b.views[h.name]; old == nil || !h.conditional || !b.mayReplace(old.at) {
			b.createView(h.name, rest, at)
		}
	case "create trigger":
		b.createTrigger(h, tokens, at)
	case "drop trigger":
		for _, t := range b.tables {
			t.Triggers = slices.DeleteFunc(t.Triggers, func(tr Trigger) bool {
				return tr.Name == h.name && b.mayRemove(tr.Position) && !t.mayBeInOtherDatabase(h.database)
			})
		}
	case "create event", "alter event", "drop event":
		b.event(h, rest, at)
	case "create database", "create schema", "alter database", "alter schema":
		var e encoding
		for i := range tokens {
			mark, _ := encodingAt(tokens, i)
			e.applyMark(mark)
		}
		if h.verb == "alter" && slices.Contains([]string{"character", "charset", "collate", "default"}, h.name) {
			h.name = b.database
		}
		b.databaseCollations[h.name] = b.resolve(e, b.collationOf(h.name))
	}
}

// databaseAt returns the database of the name that starts at an index.
func (b *builder) databaseAt(tokens sqllex.Tokens, at int) string {
	if tokens.At(at + 1).Is(".") {
		return tokens[at].Name()
	}
	return b.database
}

// index applies a CREATE INDEX or DROP INDEX.
func (b *builder) index(h header, tokens sqllex.Tokens, at model.Position) {
	on := tokens.Find("ON")
	table, next := qualifiedName(tokens, on+1)
	change := ""
	switch {
	case h.verb == "drop" && on < 0:
		return
	case h.verb == "drop":
		change = "DROP INDEX " + sqllex.Quote(h.name)
	case tokens.Find("UNIQUE") >= 0:
		definition := slices.Concat(sqltext.Lex("UNIQUE KEY "+sqllex.Quote(h.name)), tokens[min(h.rest, max(on, 0)):max(on, 0)], tokens[next:])
		change = "ADD " + repairConstraint(definition)
	}
	b.alterTable(b.databaseAt(tokens, on+1), table, tokens, at, "ALTER TABLE "+sqllex.Quote(table)+" "+change)
}

var errNameOfView = errors.New("a view has its name")

func (b *builder) createTable(h header, tokens sqllex.Tokens, at model.Position) {
	view := b.views[h.name]
	viewStays := view != nil && (h.conditional || !b.mayReplace(view.at))
	if viewStays && tokens.Find("PRIMARY", "UNIQUE", "REFERENCES") < 0 {
		return // a dump creates a table with no keys as a stand-in for each view
	}
	t := &Table{Name: h.name, Position: at, database: h.database, hasIndexes: hasPlainIndex(tokens), inDoubt: b.script.Doubt != ""}
	text, query := repairCreate(h.name, tokens[h.rest:])
	stmt, err := parseOne[*ast.CreateTableStmt](text)
	if err == nil {
		err = b.define(t, stmt)
	}
	if err == nil && query != nil {
		err = b.addSelected(t, query)
	}
	if viewStays {
		err = errNameOfView
	}
	switch old := b.tables[h.name]; {
	case old == nil:
	case b.script.Doubt != "", isJava(at) && !isJava(old.Position):
		// The definition in a script that is sure to run outranks this one, but for its constraints.
		old.absorb(t)
		if !isJava(at) && tokens.Find("UNIQUE", "REFERENCES") >= 0 {
			b.markUnparsed(old, tokens, at, err)
		}
		return
	case old.inDoubt:
		t.absorb(old)
	case !b.mayReplace(old.Position) || old.inOtherDatabase(h.database):
		b.superseded = append(b.superseded, old)
	case h.conditional:
		return
	case old.Position.File == at.File && !h.replaces:
		t.absorb(old) // the server would refuse the second, so the file has them for different cases
	}
	b.tables[h.name] = t
	delete(b.views, h.name)
	b.markUnparsed(t, tokens, at, err)
}

// alterTable applies text, an ALTER TABLE that the parser accepts, in place of the statement with the given
// tokens. It defers the statement if the table does not exist yet.
func (b *builder) alterTable(database, name string, tokens sqllex.Tokens, at model.Position, text string) {
	t := b.tables[name]
	if t == nil {
		b.deferred = append(b.deferred, deferredStatement{name, tokens, at, b.script.Doubt})
		return
	}
	if t.mayBeInOtherDatabase(database) {
		// This may be another table of the same name.
		defer func(unsure bool) { b.unsure = unsure }(b.unsure)
		b.unsure = true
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
		if token.Is("NEXTVAL") && (tokens.At(i+1).Is("(") || tokens.At(i-1).Is(".")) || token.Is("NEXT") && tokens.At(i+1).Is("VALUE") {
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
		if t.Is("KEY", "INDEX") && tokens.At(i-1).Is(",", "(", "ADD", "CREATE", "REPLACE", "FOREIGN") || t.Is("FULLTEXT", "SPATIAL") {
			return true
		}
	}
	return false
}

// inOtherDatabase reports whether the table is known to be in another database.
func (t *Table) inOtherDatabase(database string) bool {
	return t.database != "" && database != "" && t.database != database
}

// mayBeInOtherDatabase also holds for a table whose own database no script has named, unless a trigger's has shown it.
func (t *Table) mayBeInOtherDatabase(database string) bool {
	return database != "" && cmp.Or(t.database, t.triggerDatabase) != database
}

func (b *builder) drop(database, name string, view bool) {
	if v := b.views[name]; view && v != nil && b.mayReplace(v.at) {
		delete(b.views, name)
	} else if t := b.tables[name]; !view && t != nil && b.mayReplace(t.Position) && !t.inOtherDatabase(database) {
		delete(b.tables, name)
	}
}

func (b *builder) createView(name string, rest sqllex.Tokens, at model.Position) {
	// A dump creates a table with no keys first, to stand in for the view. Any other table may be the real thing.
	if t := b.tables[name]; t != nil && !b.mayReplace(t.Position) && len(t.Unique)+len(t.Foreign)+len(t.Triggers) > 0 {
		b.markUnparsed(t, nil, at, errNameOfView)
		return
	}
	delete(b.tables, name)
	query := rest[rest.Find("AS")+1:]
	if end := len(query); query.At(end-2).Is("CHECK") && query.At(end-1).Is("OPTION") {
		query = query[:max(end-4, 0)+max(query[max(end-4, 0):].Find("WITH"), 0)]
	}
	view, old := &View{Text: query.String(), at: at}, b.views[name]
	b.views[name] = view
	if old != nil && !b.mayReplace(old.at) && old.Text != view.Text {
		// Either definition may be the real one. The view gets no Query, and a Text with all that both use.
		view.Text += " UNION " + old.Text
		return
	}
	view.Query = view.Parse()
	if rest.At(0).Is("(") {
		for _, column := range rest[1:rest.Closing(0)].Items() {
			view.Columns = append(view.Columns, column.At(0).Name())
		}
	}
}

func (b *builder) createTrigger(h header, tokens sqllex.Tokens, at model.Position) {
	rest := tokens[h.rest:]
	on := rest.Find("ON")
	table, next := qualifiedName(rest, on+1)
	t := b.tables[table]
	if t == nil {
		b.deferred = append(b.deferred, deferredStatement{table, tokens, at, b.script.Doubt})
		return
	}
	t.triggerDatabase = cmp.Or(t.triggerDatabase, h.database)
	// A repeatable migration may not drop a trigger, but the one that it creates is the one that counts.
	if h.replaces || isRepeatable(at.File) && !h.conditional {
		t.Triggers = slices.DeleteFunc(t.Triggers, func(old Trigger) bool {
			return old.Name == h.name && b.mayReplace(old.Position) && !b.unsure && !isJava(at)
		})
	}
	// SQL Server names the events after the table, so a trigger with none before it gets all.
	unclear := on < 0 || rest[:on].Find(string(OnInsert), string(OnUpdate), string(OnDelete)) < 0
	for _, event := range []Event{OnInsert, OnUpdate, OnDelete} {
		if unclear || rest[:on].Find(string(event)) >= 0 {
			t.Triggers = append(t.Triggers, Trigger{triggerBody(h.name, rest[next:], at), event, !rest.At(0).Is("AFTER")})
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
