package rwset_test

import (
	"strings"
	"testing"

	"elia/internal/sql/rwset"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
)

func TestStatementsOfLibraries(t *testing.T) {
	const ddl = "CREATE TABLE a (id INT AUTO_INCREMENT PRIMARY KEY, user_id INT, v INT); CREATE TABLE b (id INT); CREATE PROCEDURE p() SELECT id FROM b"
	db, _, err := schema.Build([]schema.Script{{Text: ddl}}, schema.DefaultCollation)
	if err != nil {
		t.Fatal(err)
	}
	user := []sqltext.Property{{Name: "userId", Values: []sqltext.Value{{Kind: sqltext.Input, Text: "u", Form: sqltext.IntegerForm}}}}
	const bothTables = "read a ∃,id; read a ∃,id,user_id,v; read b ∃,id; unknown-sql; write a ∃; write a ∃,id,user_id,v; write b ∃; write b ∃,id"
	for _, c := range []struct {
		text   string
		row    *sqltext.Row
		cursor sqltext.Cursor
		want   string
	}{
		{text: "A", row: &sqltext.Row{Properties: user}, want: "read a ∃,id; write a ∃ where user_id = u"},
		{text: "a", row: &sqltext.Row{Generated: []string{"ID"}, Properties: user}, want: "write a ∃ where id = generated() AND user_id = u"},
		{text: "a", row: &sqltext.Row{Only: []string{"v"}, Properties: user}, want: "write a ∃ where id = generated()"},
		{text: "c", row: &sqltext.Row{}, want: "read * *; unknown-table; write * *"},
		{text: "SELECT id, v AS w FROM a WHERE id = :x", cursor: sqltext.Cursor{Updates: true, Columns: []string{"W"}}, want: "read a ∃,id,v where id = x; write a v where id = x"},
		{text: "SELECT id FROM b WHERE id = :x", cursor: sqltext.Cursor{Updates: true, AnyColumn: true}, want: "read b ∃,id; write b id"},
		{text: "SELECT id FROM b WHERE id = :x", cursor: sqltext.Cursor{Deletes: true}, want: "read b ∃,id where id = x; write b ∃ where id = x"},
		{text: "SELECT id FROM b WHERE id = :x", cursor: sqltext.Cursor{Inserts: true}, want: "read b ∃,id; write b ∃"},
		{text: "CALL p()", cursor: sqltext.Cursor{Deletes: true}, want: "read * *; routine; write * *"},
		{text: "SELECT v FROM a, b", cursor: sqltext.Cursor{Deletes: true}, want: bothTables},
		{text: "SELECT id FROM a UNION SELECT id FROM b", cursor: sqltext.Cursor{Deletes: true}, want: bothTables},
	} {
		e := execution(c.text)
		e.Row, e.Cursor = c.row, c.cursor
		set := rwset.NewCollector(db).Collect([]sqltext.Execution{e, e})
		if got := strings.Join(qualifiedName(rwset.Finish([]*rwset.Set{set})[0], set.Diagnostics), "; "); got != c.want {
			t.Errorf("%s\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}
