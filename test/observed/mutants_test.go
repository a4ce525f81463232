package observed

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"testing"

	"elia/analyzer"
	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/sat"
)

// mutant is a transaction's prediction with one mistake in it.
type mutant struct {
	mistake     string
	transaction model.Transaction
	inWrites    bool
}

// TestWrongPredictions makes each mistake of three kinds in the predictions for a few applications. The check of
// statements must catch them all, and the check of rows by itself all those in write sets.
func TestWrongPredictions(t *testing.T) {
	env := newEnvironment(t)
	t.Run("missed transaction", func(t *testing.T) { testMissedTransaction(t, env) })
	env.rounds = 24 // so that each write changes some row, with several keys
	for _, path := range []string{"postcards", "cases/core-online-store.txtar", "cases/java-mybatis.txtar", "cases/files-trigger-view-procedure.txtar"} {
		t.Run(filepath.Base(path), func(t *testing.T) {
			app, failure := env.observe(t, unpack(t, filepath.Join(testdata, path)))
			if failure != nil {
				t.Fatalf("it %s: %s", failure.stage, failure.cause)
			}
			if statements, rows := app.countFindings(); statements+rows > 0 {
				t.Fatal("the true predictions fail too")
			}
			tried := 0
			for i, tx := range app.transactions {
				for _, m := range mutants(tx) {
					tried++
					wrong := *app
					wrong.transactions = slices.Clone(app.transactions)
					wrong.transactions[i] = &m.transaction
					statements, rows := wrong.countFindings()
					if statements == 0 {
						t.Errorf("%s %s, and no statement shows it", tx.Name, m.mistake)
					}
					if rows == 0 && m.inWrites {
						t.Errorf("%s %s, and no row shows it", tx.Name, m.mistake)
					}
				}
			}
			if tried < len(app.transactions) {
				t.Errorf("only %d mistakes were tried", tried)
			}
			t.Logf("tried %d mistakes", tried)
		})
	}
}

// testMissedTransaction hides a transaction from the runner, as an analysis would that did not see its SQL.
func testMissedTransaction(t *testing.T, env environment) {
	t.Helper()
	env.analyze = func(options analyzer.Options) (*model.Application, error) {
		predicted, err := analyzer.Analyze(options)
		if err == nil {
			predicted.Transactions = slices.DeleteFunc(predicted.Transactions, func(tx *model.Transaction) bool { return tx.Name == "Post.listCards" })
		}
		return predicted, err
	}
	app, failure := env.observe(t, filepath.Join(testdata, "postcards"))
	if failure != nil {
		t.Fatalf("it %s: %s", failure.stage, failure.cause)
	}
	subjects := map[string]bool{}
	for _, c := range app.calls {
		findings, _ := app.checkStatements(c)
		for _, f := range findings {
			subjects[f.subject] = true
		}
	}
	if got, want := slices.Sorted(maps.Keys(subjects)), "Post.listCards runs SQL outside any transaction"; !slices.Equal(got, []string{want}) {
		t.Errorf("found %q, want only %q", got, want)
	}
}

func (app *application) countFindings() (statements, rows int) {
	for _, c := range app.calls {
		inStatements, _ := app.checkStatements(c)
		inRows, _ := app.checkRows(c)
		statements, rows = statements+len(inStatements), rows+len(inRows)
	}
	return statements, rows
}

// mutants returns, for each table of each set, the prediction without the table, without one of its columns, and with
// one of its inputs replaced by another or by a constant.
func mutants(tx *model.Transaction) []mutant {
	found := map[string]mutant{}
	for _, inWrites := range []bool{false, true} {
		set, name := tx.Reads, "reads"
		if inWrites {
			set, name = tx.Writes, "writes"
		}
		for _, a := range set {
			add := func(mistake string, edit func(*model.Access)) {
				edited := slices.Clone(set)
				for i := range edited {
					if edited[i].Table == a.Table {
						edit(&edited[i])
					}
				}
				m := mutant{fmt.Sprintf("has %s in its %s of %s", mistake, name, a.Table), *tx, inWrites}
				if inWrites {
					m.transaction.Writes = edited
				} else {
					m.transaction.Reads = edited
				}
				found[m.mistake] = m
			}
			add("nothing", func(b *model.Access) { b.Columns = nil })
			for _, column := range a.Columns {
				add("no "+column, func(b *model.Access) {
					b.Columns = slices.DeleteFunc(slices.Clone(b.Columns), func(c string) bool { return c == column })
				})
			}
			for _, input := range pickingInputs(set, a) {
				for _, other := range replacements(tx, input) {
					add(fmt.Sprintf("%v for %v", other, input), func(b *model.Access) { b.Condition = replace(b.Condition, input, other) })
				}
			}
		}
	}
	return slices.Collect(maps.Values(found))
}

// pickingInputs returns the inputs in the condition of an access, unless the set touches any row of that table anyway.
func pickingInputs(set []model.Access, a model.Access) []sat.Term {
	if slices.ContainsFunc(set, func(b model.Access) bool { return b.Table == a.Table && b.Condition.IsTrue() }) {
		return nil
	}
	return slices.DeleteFunc(slices.Collect(a.Condition.Terms()), func(t sat.Term) bool { return t.Kind != sat.Input })
}

func replacements(tx *model.Transaction, input sat.Term) []sat.Term {
	one := sat.Term{Kind: sat.Text, Domain: input.Domain, Name: "1"}
	if input.Domain == (schema.Type{Kind: schema.Integer}).Domain() {
		one.Kind = sat.Number
	}
	terms := []sat.Term{one}
	for _, in := range tx.Inputs {
		if in.Name != input.Name && slices.Contains(in.Domains, input.Domain) {
			terms = append(terms, sat.Term{Kind: sat.Input, Domain: input.Domain, Name: in.Name})
		}
	}
	return terms
}

func replace(c sat.Cond, old, other sat.Term) sat.Cond {
	pick := func(t sat.Term) sat.Term {
		if t == old {
			return other
		}
		return t
	}
	return c.Rewrite(func(left sat.Term, op sat.Op, right sat.Term) sat.Cond {
		return sat.Compare(pick(left), op, pick(right))
	})
}
