package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// table is a table of the application.
type table struct {
	name    string
	columns []column
	// readable is the number of columns before the first virtual one. The pre-update hook can read only those.
	readable int
	// id is the INTEGER PRIMARY KEY column, whose values SQLite generates, or "".
	id string
}

type column struct {
	name      string
	key       bool
	collation string // with which the primary key compares it
	real      bool   // it has REAL affinity
	generated bool
}

// isInternal reports whether a table belongs to the runtime or to SQLite.
func isInternal(name string) bool {
	name = strings.ToLower(name)
	return strings.HasPrefix(name, "elia_") || strings.HasPrefix(name, "sqlite_")
}

func identifier(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

func literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func sortedTables(tables map[string]*table) []*table {
	return slices.SortedFunc(maps.Values(tables), func(a, b *table) int { return strings.Compare(a.name, b.name) })
}

// eachRow scans each row of a query into dest, and then calls visit.
func eachRow(ctx context.Context, tx *sql.Tx, query string, dest []any, visit func()) error {
	rows, err := tx.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(dest...); err != nil {
			return err
		}
		visit()
	}
	return rows.Err()
}

// readTables describes the application's tables, or names all those that cannot be shipped.
func readTables(ctx context.Context, tx *sql.Tx) (map[string]*table, error) {
	var encoding string
	if err := tx.QueryRowContext(ctx, "PRAGMA encoding").Scan(&encoding); err != nil {
		return nil, err
	}
	if encoding != "UTF-8" {
		return nil, fmt.Errorf("the database is in %s, and only UTF-8 text is shipped unchanged", encoding)
	}
	var (
		name, kind string
		refusals   []error
		tables     = map[string]*table{}
	)
	const list = "SELECT name, type FROM pragma_table_list WHERE schema = 'main' ORDER BY name"
	err := eachRow(ctx, tx, list, []any{&name, &kind}, func() {
		switch {
		case isInternal(name):
		case kind == "virtual":
			refusals = append(refusals, fmt.Errorf("table %s is virtual", name))
		case kind == "table":
			tables[name] = &table{name: name}
		}
	})
	if err != nil {
		return nil, err
	}
	for _, t := range sortedTables(tables) {
		if err := t.readColumns(ctx, tx); err != nil {
			return nil, fmt.Errorf("table %s: %w", t.name, err)
		}
		refusals = append(refusals, t.checkShippable())
	}
	if err := errors.Join(refusals...); err != nil {
		return nil, fmt.Errorf("cannot ship the changes of these tables:\n%w", err)
	}
	return tables, nil
}

func (t *table) readColumns(ctx context.Context, tx *sql.Tx) error {
	const virtual, stored = 2, 3 // values of table_xinfo's hidden
	query := fmt.Sprintf(`SELECT c.name, c.type, c.pk > 0, c.hidden,
		(SELECT k.coll FROM pragma_index_list(%[1]s) i, pragma_index_xinfo(i.name) k
			WHERE i.origin = 'pk' AND k.key AND k.cid = c.cid)
		FROM pragma_table_xinfo(%[1]s) c ORDER BY c.cid`, literal(t.name))
	var (
		c         column
		declared  string
		hidden    int
		collation sql.NullString
	)
	return eachRow(ctx, tx, query, []any{&c.name, &declared, &c.key, &hidden, &collation}, func() {
		c.real, c.generated, c.collation = isReal(declared), hidden == virtual || hidden == stored, collation.String
		if c.key && !collation.Valid { // only the rowid is a key without an index
			t.id, c.collation = c.name, "BINARY"
		}
		if hidden != virtual && t.readable == len(t.columns) {
			t.readable++
		}
		t.columns = append(t.columns, c)
	})
}

// isReal applies SQLite's rules of affinity to a declared type.
func isReal(declared string) bool {
	has := func(part string) bool { return strings.Contains(strings.ToUpper(declared), part) }
	return !slices.ContainsFunc([]string{"INT", "CHAR", "CLOB", "TEXT", "BLOB"}, has) &&
		slices.ContainsFunc([]string{"REAL", "FLOA", "DOUB"}, has) //nolint:misspell // as SQLite has it
}

func (t *table) checkShippable() error {
	if !slices.ContainsFunc(t.columns, func(c column) bool { return c.key }) {
		return fmt.Errorf("table %s has no primary key", t.name)
	}
	// The driver reads a changed row from its first column on, and fails at a virtual one.
	if slices.ContainsFunc(t.columns[t.readable:], func(c column) bool { return !c.generated }) {
		return fmt.Errorf("table %s has the virtual column %s before an ordinary one: move it to the end, or make it STORED",
			t.name, t.columns[t.readable].name)
	}
	return nil
}
