package mariadb

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
)

// schema is a database as Prepare found it.
type schema struct {
	name           string
	tables         []*table
	byName         map[string]*table
	views          map[string]string // definitions by name
	foreignKeys    []*foreignKey
	routines       map[string][]string // bodies by lower-case name; "" is one that we may not read
	otherDatabases map[string]bool     // in lower case
	// These say, by lower-case name, how each routine or view that uses a named lock comes to do so.
	lockingRoutines, lockingViews map[string]string
}

type table struct {
	name, kind, engine string
	definition         string    // what SHOW CREATE TABLE says
	columns            []*column // those that are shipped
	generated          []*column
	indexes            []*index
	key                *index        // what identifies a row
	children           []*foreignKey // those that refer to this table
}

type index struct {
	name       string
	columns    []*column // nil for an expression
	unique     bool
	searchable bool // a B-tree that the optimizer may use
}

// foreignKey has a nil parent or child if that is not a shipped table.
type foreignKey struct {
	name                  string
	childName, parentName string // with their databases
	local                 bool   // both are in this database
	child, parent         *table
	columns, referenced   []*column
	onDelete, onUpdate    string
}

func hasRuntimePrefix(name string) bool { return strings.HasPrefix(name, "elia_") }

// column returns nil if the table has none of that name.
func (t *table) column(name string) *column {
	for _, columns := range [][]*column{t.columns, t.generated} {
		if i := slices.IndexFunc(columns, func(c *column) bool { return c.name == name }); i >= 0 {
			return columns[i]
		}
	}
	return nil
}

// columnInAnyCase is for a foreign key, which keeps the spelling of its definition.
func (t *table) columnInAnyCase(name string) *column {
	for _, c := range slices.Concat(t.columns, t.generated) {
		if strings.EqualFold(c.name, name) {
			return c
		}
	}
	return nil
}

// readSchema matches the results of its queries in Go and not by joins, since information_schema compares names without regard to case.
func readSchema(ctx context.Context, db querier) (*schema, error) {
	s := &schema{
		byName: map[string]*table{}, views: map[string]string{},
		routines: map[string][]string{}, otherDatabases: map[string]bool{},
	}
	for _, part := range []struct {
		query string
		add   func(row []string)
	}{
		{`SELECT DATABASE()`, func(row []string) { s.name = row[0] }},
		{`SHOW DATABASES`, s.addDatabase},
		{`SELECT table_name, table_type, engine FROM information_schema.tables
			WHERE table_schema = DATABASE() AND table_type <> 'TEMPORARY' ORDER BY table_name`, s.addTable},
		{`SELECT table_name, view_definition FROM information_schema.views WHERE table_schema = DATABASE()`,
			func(row []string) { s.views[row[0]] = row[1] }},
		{`SELECT table_name, column_name, data_type, column_type, character_set_name, collation_name,
				is_nullable, extra, generation_expression, column_default
			FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY ordinal_position`, s.addColumn},
		{`SELECT table_name, index_name, column_name, non_unique,
				IF(/*!80000 is_visible = 'NO' OR */ /*M!100600 ignored = 'YES' OR */ FALSE, 'HIDDEN', index_type)
			FROM information_schema.statistics
			WHERE table_schema = DATABASE() ORDER BY index_name <> 'PRIMARY', index_name, seq_in_index`, s.addIndexColumn},
		{`SELECT constraint_name, constraint_schema, table_name, unique_constraint_schema, referenced_table_name,
				delete_rule, update_rule FROM information_schema.referential_constraints
			WHERE DATABASE() IN (constraint_schema, unique_constraint_schema) ORDER BY 2, 3, 1`, s.addForeignKey},
		{`SELECT constraint_name, table_name, column_name, referenced_column_name FROM information_schema.key_column_usage
			WHERE table_schema = DATABASE() AND referenced_table_name IS NOT NULL ORDER BY ordinal_position`, s.addForeignKeyColumn},
	} {
		rows, err := fetch(ctx, db, part.query)
		if err != nil {
			return nil, fmt.Errorf("read the schema: %w", err)
		}
		for _, row := range rows {
			part.add(row)
		}
	}
	for _, t := range s.tables {
		if i := slices.IndexFunc(t.indexes, (*index).identifies); i >= 0 {
			t.key = t.indexes[i]
		}
		var err error
		t.definition, err = readDefinition(ctx, db, t.name)
		if err != nil {
			return nil, err
		}
	}
	if err := s.readRoutines(ctx, db); err != nil {
		return nil, err
	}
	s.findLockUsers()
	return s, nil
}

// identifies reports whether a replica can find a row by the index. A SET column rules that out,
// since the server does not compare it exactly with the number that is shipped.
func (i *index) identifies() bool {
	return i.unique && i.searchable && !slices.ContainsFunc(i.columns, func(c *column) bool {
		return c == nil || c.nullable || c.expression != "" || c.dataType == "set"
	})
}

func (s *schema) addDatabase(row []string) {
	name := strings.ToLower(row[0])
	if row[0] != s.name && name != "information_schema" && name != "performance_schema" {
		s.otherDatabases[name] = true
	}
}

func (s *schema) addTable(row []string) {
	if t := (&table{name: row[0], kind: row[1], engine: row[2]}); t.kind != "VIEW" && !hasRuntimePrefix(t.name) {
		s.tables, s.byName[t.name] = append(s.tables, t), t
	}
}

func (s *schema) addColumn(row []string) {
	t, extra := s.byName[row[0]], strings.ToLower(row[7])
	if t == nil {
		return
	}
	c := &column{
		name: row[1], dataType: row[2], form: formOf(row[2], row[3]), charset: row[4], collation: row[5],
		nullable: row[6] == "YES", onUpdate: strings.Contains(extra, "on update"),
		expression: row[8], stored: strings.Contains(extra, "stored"),
	}
	c.position, c.definition = len(t.columns)+len(t.generated), columnDefinition(c, row[3], row[9], extra)
	if c.expression != "" {
		t.generated = append(t.generated, c)
	} else {
		t.columns = append(t.columns, c)
	}
}

func (s *schema) addIndexColumn(row []string) {
	t := s.byName[row[0]]
	if t == nil {
		return
	}
	at := slices.IndexFunc(t.indexes, func(i *index) bool { return i.name == row[1] })
	if at < 0 {
		at = len(t.indexes)
		t.indexes = append(t.indexes, &index{name: row[1], unique: row[3] == "0", searchable: row[4] == "BTREE"})
	}
	t.indexes[at].columns = append(t.indexes[at].columns, t.column(row[2]))
}

func (s *schema) addForeignKey(row []string) {
	if row[1] != s.name && row[3] != s.name {
		return
	}
	key := &foreignKey{
		name: row[0], childName: row[1] + "." + row[2], parentName: row[3] + "." + row[4],
		local: row[1] == row[3], onDelete: row[5], onUpdate: row[6],
	}
	if key.local {
		key.child, key.parent = s.byName[row[2]], s.byName[row[4]]
	}
	if key.child != nil && key.parent != nil {
		key.parent.children = append(key.parent.children, key)
	}
	s.foreignKeys = append(s.foreignKeys, key)
}

func (s *schema) addForeignKeyColumn(row []string) {
	for _, key := range s.foreignKeys {
		if key.name == row[0] && key.child != nil && key.parent != nil && key.child.name == row[1] {
			key.columns = append(key.columns, key.child.columnInAnyCase(row[2]))
			key.referenced = append(key.referenced, key.parent.columnInAnyCase(row[3]))
		}
	}
}

// readRoutines uses SHOW CREATE for each. A body in information_schema has lost its escapes, so what
// follows an escaped quote would pass for a string.
func (s *schema) readRoutines(ctx context.Context, db querier) error {
	rows, err := fetch(ctx, db, `SELECT routine_name, routine_type, routine_definition
		FROM information_schema.routines WHERE routine_schema = DATABASE()`)
	if err != nil {
		return fmt.Errorf("read the routines: %w", err)
	}
	for _, row := range rows {
		name, body := strings.ToLower(row[0]), ""
		if row[2] != "" {
			shown, err := fetch(ctx, db, "SHOW CREATE "+row[1]+" "+quote(row[0]))
			if err != nil {
				return fmt.Errorf("read routine %s: %w", row[0], err)
			}
			body = withEscapes(afterName(shown[0][2]), shown[0][1])
		}
		s.routines[name] = append(s.routines[name], body)
	}
	return nil
}

// afterName returns a routine's definition from its parameters on.
func afterName(definition string) string {
	for before, t := range sqllex.Pairs(definition) {
		if before.Is("PROCEDURE", "FUNCTION", "PACKAGE") {
			return definition[t.End():]
		}
	}
	return ""
}

// withEscapes respells text that was written under a sql_mode, so that sqllex finds the ends of its strings.
func withEscapes(text, mode string) string {
	if strings.Contains(mode, "NO_BACKSLASH_ESCAPES") {
		return strings.ReplaceAll(text, `\`, `\\`)
	}
	return text
}
