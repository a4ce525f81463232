package soundness

import (
	"fmt"
	"slices"
	"strings"
)

// dialect is MySQL for what the analyzer reads, and SQLite for what runs.
type dialect uint8

const (
	mysqlDialect dialect = iota
	sqliteDialect
)

// dataColumns are in every table. All are integers, and only w can be NULL.
var dataColumns = []string{"k", "n", "v", "w"}

const generatedID = "id"

type table struct {
	name            string
	primary, unique []string
	foreign         *foreignKey
	// keyColumn is the column by which most statements pick their rows.
	keyColumn string
	// twoKeys is set if some readers pick rows by n instead, as bids are read by item and by user. That makes
	// writers local/global.
	twoKeys bool
}

type foreignKey struct {
	column  string
	parent  *table
	actions string
}

func newTables(rng random) []*table {
	tables, twoKeys := make([]*table, 2+rng.IntN(2)), rng.chance(50)
	if twoKeys {
		tables = tables[:2]
	}
	for i := range tables {
		t := &table{name: fmt.Sprint("t", i), keyColumn: "k", twoKeys: twoKeys}
		t.primary = pick(rng, []string{"k"}, []string{"k", "n"}, []string{generatedID})
		if t.generates() && !twoKeys && rng.chance(50) {
			t.keyColumn = generatedID
		}
		if rng.chance(30) {
			t.unique = pick(rng, []string{"w"}, []string{"n", "v"}, []string{"k", "v"})
		}
		if i > 0 && rng.chance(60) {
			t.foreign = newForeignKey(rng, pick(rng, tables[:i]...))
		}
		tables[i] = t
	}
	return tables
}

func newForeignKey(rng random, parent *table) *foreignKey {
	if len(parent.primary) > 1 {
		return nil
	}
	actions := pick(rng, "", " ON DELETE CASCADE", " ON DELETE CASCADE ON UPDATE CASCADE")
	if rng.chance(15) {
		return &foreignKey{"w", parent, " ON DELETE SET NULL"}
	}
	return &foreignKey{pick(rng, "k", "k", "n"), parent, actions}
}

func (t *table) generates() bool { return t.primary[0] == generatedID }

func (t *table) columns() []string {
	if t.generates() {
		return append([]string{generatedID}, dataColumns...)
	}
	return dataColumns
}

func (t *table) constrained(column string) bool {
	return slices.Contains(t.primary, column) || slices.Contains(t.unique, column) || t.foreign != nil && t.foreign.column == column
}

func (t *table) ddl(in dialect) string {
	var parts []string
	if t.generates() {
		parts = append(parts, map[dialect]string{mysqlDialect: "id INT NOT NULL AUTO_INCREMENT", sqliteDialect: "id INTEGER"}[in])
	}
	parts = append(parts, "k INT NOT NULL, n INT NOT NULL, v INT NOT NULL, w INT", "PRIMARY KEY ("+list(t.primary)+")")
	if t.unique != nil {
		parts = append(parts, "UNIQUE ("+list(t.unique)+")")
	}
	if fk := t.foreign; fk != nil {
		parts = append(parts, fmt.Sprintf("FOREIGN KEY (%s) REFERENCES %s (%s)%s", fk.column, fk.parent.name, fk.parent.primary[0], fk.actions))
	}
	return fmt.Sprintf("CREATE TABLE %s (%s);\n", t.name, list(parts))
}

// rows returns a SQLite script that fills the table, less the rows that its constraints refuse.
func (t *table) rows(rng random) string {
	tuples := make([]string, domain+2)
	for i := range tuples {
		tuples[i] = fmt.Sprintf("(%d, %d, %d, %d, %d)", i+1, rng.number(), rng.number(), rng.number(), rng.number())
	}
	script := fmt.Sprintf("WITH r (id, k, n, v, w) AS (VALUES %s) INSERT OR IGNORE INTO %s SELECT %s FROM r", list(tuples), t.name, list(t.columns()))
	if fk := t.foreign; fk != nil {
		script += fmt.Sprintf(" WHERE %s IN (SELECT %s FROM %s)", fk.column, fk.parent.primary[0], fk.parent.name)
	}
	return script + ";\n"
}

func list(items []string) string { return strings.Join(items, ", ") }
