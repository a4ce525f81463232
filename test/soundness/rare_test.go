package soundness

import (
	"fmt"
	"testing"
)

// TestRareCases keeps, in their smallest form, mistakes that random applications hit only rarely.
func TestRareCases(t *testing.T) {
	for _, c := range []struct {
		name       string
		table      table
		statements []statement
	}{
		{"a shipped update finds its row by the primary key", table{primary: []string{"k", "n"}}, []statement{
			change("UPDATE t SET n = :b WHERE k = :a"),
			change("UPDATE t SET v = :b WHERE k = :a"),
			selection(1, "SELECT v FROM t"),
		}},
		{"a shipped insert evicts a row with a stale unique key", table{primary: []string{generatedID}, unique: []string{"k", "v"}}, []statement{
			change("UPDATE t SET v = :b WHERE k = :a"),
			{kind: generates, text: "INSERT INTO t (k, n, v) VALUES (:a, 0, :b)"},
			selection(1, "SELECT COUNT(*) FROM t"),
		}},
		{"a write of no rows is not read-only", table{primary: []string{"k"}}, []statement{
			change("DELETE FROM t WHERE k = NULL"),
			change("UPDATE t SET v = :b WHERE k = :a"),
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			rng := newRandom(1)
			c.table.name = "t"
			app := &application{servers: 3, tables: []*table{&c.table}, rows: c.table.rows(rng)}
			for i, s := range c.statements {
				app.transactions = append(app.transactions, transaction{fmt.Sprint("op", i), []statement{s}})
			}
			must(t, try(t.Context(), rng, app, &statistics{}))
		})
	}
}
