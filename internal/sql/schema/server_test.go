package schema

import (
	"database/sql"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/analyzer/model"
	"elia/internal/testkit/mariadbtest"
)

// corpus returns the scripts of testdata/ddl.sql, whose first paragraph describes them.
func corpus(tb testing.TB) []string {
	tb.Helper()
	text, err := os.ReadFile("testdata/ddl.sql")
	if err != nil {
		tb.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(text)), "\n\n")[1:]
}

func TestTheCorpusIsUnderstood(t *testing.T) {
	for _, script := range corpus(t) {
		for _, fact := range factsOfScript(t, script, DefaultCollation) {
			if strings.HasPrefix(fact, "not understood") {
				t.Errorf("%s\n%s", script, fact)
			}
		}
	}
}

// TestTheCorpusGivesWhatTheServerHas compares the server's catalogue with our reading of each script, and of the
// server's own spelling of the result, which is what a dump holds.
func TestTheCorpusGivesWhatTheServerHas(t *testing.T) {
	server, tag := mariadbtest.Start(t, "--innodb-flush-log-at-trx-commit=0"), "-- MariaDB\n"
	if mariadbtest.MySQL() {
		tag = "-- MySQL\n"
	}
	db, err := sql.Open("mysql", strings.Replace(server.DSN+"?multiStatements=true", "true?", "true&", 1))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	db.SetMaxOpenConns(1)
	for _, script := range corpus(t) {
		if strings.HasPrefix(script, "--") && !strings.HasPrefix(script, tag) {
			continue
		}
		if _, err := db.Exec("DROP DATABASE test; CREATE DATABASE test CHARACTER SET utf8mb4; USE test; SET sql_mode = DEFAULT;\n" + script); err != nil {
			t.Errorf("%s\nthe server refuses it: %v", script, err)
			continue
		}
		collation := query(t, db, "SELECT @@collation_database")[0][0]
		want := factsOfServer(t, db)
		for _, text := range []string{script, dump(t, db)} {
			if diff := cmp.Diff(want, factsOfScript(t, text, collation)); diff != "" {
				t.Errorf("%s\n(-server +ours)\n%s", text, diff)
			}
		}
	}
}

func query(t *testing.T, db *sql.DB, text string) (all [][]string) {
	t.Helper()
	rows, err := db.Query(text)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = rows.Close() }()
	columns, _ := rows.Columns()
	for rows.Next() {
		values, targets := make([]sql.NullString, len(columns)), make([]any, len(columns))
		for i := range values {
			targets[i] = &values[i]
		}
		if err := rows.Scan(targets...); err != nil {
			t.Fatal(err)
		}
		var row []string
		for _, value := range values {
			row = append(row, value.String)
		}
		all = append(all, row)
	}
	if err := rows.Err(); err != nil {
		t.Fatal(err)
	}
	return all
}

func dump(t *testing.T, db *sql.DB) string {
	t.Helper()
	text := "DELIMITER ;;\n"
	for _, object := range query(t, db, `
		SELECT IF(table_type = 'VIEW', 'VIEW', 'TABLE'), table_name FROM information_schema.tables WHERE table_schema = 'test' AND table_type NOT IN ('SEQUENCE', 'TEMPORARY')
		UNION ALL SELECT 'TRIGGER', trigger_name FROM information_schema.triggers WHERE trigger_schema = 'test'
		UNION ALL SELECT routine_type, routine_name FROM information_schema.routines WHERE routine_schema = 'test'
		UNION ALL SELECT 'EVENT', event_name FROM information_schema.events WHERE event_schema = 'test'`) {
		row := query(t, db, "SHOW CREATE "+object[0]+" `"+strings.ReplaceAll(object[1], "`", "``")+"`")[0]
		text += row[slices.IndexFunc(row, func(cell string) bool { return strings.HasPrefix(cell, "CREATE ") })] + ";;\n"
	}
	return text
}

func factsOfServer(t *testing.T, db *sql.DB) (facts []string) {
	t.Helper()
	const tables = "(SELECT table_name FROM information_schema.tables WHERE table_schema = 'test' AND table_type = 'BASE TABLE')"
	for _, text := range []string{
		`SELECT 'column', table_name, ordinal_position, column_name, IF(data_type IN ('set', 'json') OR collation_name = 'binary', NULL, collation_name),
			IF(extra LIKE '%auto_increment%', 'auto', NULL), IF(extra LIKE '%on update%', 'on-update', NULL),
			IF(extra REGEXP '(VIRTUAL|STORED) GENERATED', 'generated', NULL), IF(extra LIKE '%INVISIBLE%', 'invisible', NULL)
		FROM information_schema.columns WHERE table_schema = 'test' AND table_name IN ` + tables,
		`SELECT 'unique', table_name, IF(COUNT(column_name) < COUNT(*), 'functional', GROUP_CONCAT(column_name ORDER BY seq_in_index))
		FROM information_schema.statistics WHERE table_schema = 'test' AND non_unique = 0 GROUP BY table_name, index_name`,
		`SELECT 'foreign', k.table_name, GROUP_CONCAT(column_name ORDER BY ordinal_position), k.referenced_table_name,
			GROUP_CONCAT(referenced_column_name ORDER BY ordinal_position), REPLACE(delete_rule, 'NO ACTION', 'RESTRICT'), REPLACE(update_rule, 'NO ACTION', 'RESTRICT')
		FROM information_schema.key_column_usage k JOIN information_schema.referential_constraints r USING (constraint_schema, constraint_name)
		WHERE constraint_schema = 'test' AND k.referenced_table_name IS NOT NULL GROUP BY k.table_name, constraint_name, k.referenced_table_name, delete_rule, update_rule`,
		`SELECT 'trigger', event_object_table, trigger_name, event_manipulation, action_timing FROM information_schema.triggers WHERE trigger_schema = 'test'`,
		`SELECT 'view', table_name FROM information_schema.views WHERE table_schema = 'test'`,
		`SELECT routine_type, routine_name FROM information_schema.routines WHERE routine_schema = 'test'`,
		`SELECT 'event', event_name FROM information_schema.events WHERE event_schema = 'test' AND status = 'ENABLED'`,
		// This is the rule by which the runtime's store for MariaDB and MySQL picks the key of a table.
		`SELECT 'keyless', table_name FROM ` + tables + ` t WHERE table_name NOT IN (
			SELECT s.table_name FROM information_schema.statistics s LEFT JOIN information_schema.columns c
				ON c.table_schema = 'test' AND c.table_name = s.table_name AND c.column_name = s.column_name
			WHERE s.table_schema = 'test' GROUP BY s.table_name, index_name
			HAVING MIN(COALESCE(non_unique = 0 AND index_type = 'BTREE' /*!80000 AND is_visible = 'YES' */ /*M!100600 AND ignored = 'NO' */
				AND is_nullable = 'NO' AND data_type <> 'set' AND COALESCE(generation_expression, '') = '', 0)))`,
	} {
		for _, row := range query(t, db, text) {
			facts = append(facts, fact(row...))
		}
	}
	slices.Sort(facts)
	return slices.Compact(facts)
}

func fact(words ...string) string {
	return strings.ToLower(strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), " "))
}

func when(condition bool, word string) string {
	if condition {
		return word
	}
	return ""
}

func factsOfScript(t *testing.T, script, collation string) (facts []string) {
	t.Helper()
	s, diagnostics, err := Build([]Script{{Position: model.Position{File: "schema.sql"}, Text: script}}, collation)
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range diagnostics {
		switch words := strings.Fields(d.Message); {
		case d.Code == model.NoPrimaryKey:
			facts = append(facts, fact("keyless", words[1]))
		case words[1] == "event":
			facts = append(facts, fact("event", words[2]))
		default:
			facts = append(facts, "not understood: "+d.Message)
		}
	}
	program := func(err error, words ...string) {
		facts = append(facts, when(err != nil, fmt.Sprint("not understood: ", err, " in "))+fact(words...))
	}
	for _, table := range s.Tables() {
		facts = append(facts, factsOfTable(table)...)
		for _, trigger := range table.Triggers {
			program(trigger.Err, "trigger", table.Name, trigger.Name, string(trigger.Event), when(trigger.Before, "before"), when(!trigger.Before, "after"))
		}
	}
	for _, r := range s.routines {
		program(r.Err, string(r.Kind), r.Name)
	}
	for name, view := range s.views {
		facts = append(facts, when(view.Query == nil, "not understood: ")+fact("view", name))
	}
	slices.Sort(facts)
	return slices.Compact(facts)
}

func factsOfTable(table *Table) (facts []string) {
	for i, c := range table.Columns {
		facts = append(facts, fact("column", table.Name, fmt.Sprint(i+1), c.Name, when(c.Type.Collation != "binary", c.Type.Collation),
			when(c.AutoIncrement, "auto"), when(c.OnUpdate, "on-update"), when(c.Generated, "generated"), when(c.Invisible, "invisible")))
	}
	for _, k := range table.Unique {
		facts = append(facts, fact("unique", table.Name, when(k.functional, "functional"), when(!k.functional, strings.Join(k.Columns, ","))))
	}
	actions := [...]string{Restrict: "restrict", Cascade: "cascade", Reset: "set null"}
	for _, fk := range table.Foreign {
		facts = append(facts, fact("foreign", table.Name, strings.Join(fk.Columns, ","), fk.Parent, strings.Join(fk.ParentColumns, ","), actions[fk.OnDelete], actions[fk.OnUpdate]))
	}
	return facts
}
