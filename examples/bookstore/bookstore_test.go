package bookstore

import (
	"context"
	"database/sql"
	"math"
	"strings"
	"sync"
	"testing"

	"elia/examples/bookstore/router"
	"elia/runtime"
	"elia/test/history"
	"elia/test/history/clustertest"
)

func loader(ctx context.Context, schema string) clustertest.Load {
	return func(db *sql.DB) error {
		if _, err := db.Exec(schema); err != nil {
			return err
		}
		return Seed(ctx, db)
	}
}

func TestOnSQLite(t *testing.T) {
	shop(t, SQLite, clustertest.SQLite(t, loader(t.Context(), SQLiteSchema)))
}

func TestOnMariaDB(t *testing.T) {
	shop(t, MariaDB, clustertest.MariaDB(t, loader(t.Context(), read(t, sample, "db", "schema.sql"))))
}

func shop(t *testing.T, dialect Dialect, databases clustertest.Databases) {
	t.Helper()
	servers := databases.Start(t, &router.Table)
	var h history.History
	run := func(ctx context.Context, op history.Operation, after runtime.Position) (history.Record, error) {
		return h.Run(ctx, servers.Nodes[servers.Pick(op.Route)], op, runtime.After(after))
	}
	visit(t, dialect, run)

	// Every transaction is as likely here, so that a short run has many global operations.
	var shoppers sync.WaitGroup
	for number := range 6 {
		shoppers.Go(func() {
			s := NewShopper(number, dialect, run)
			for i := range 4 * len(mix) {
				step := mix[i%len(mix)]
				if s.cart == 0 {
					step = s.draw()
				}
				if err := s.take(t.Context(), step); err != nil {
					t.Error(err)
				}
			}
		})
	}
	shoppers.Wait()
	must(t, servers.Settle(t.Context()))
	must(t, h.Check(t.Context(), databases.Single))

	breaks := []string{"UPDATE item SET i_received = 0", "DELETE FROM cc_xacts", "UPDATE customer SET c_ytd_pmt = c_ytd_pmt + 0.01"}
	for i, invariant := range Invariants {
		_, err := databases.Single.Exec(breaks[i])
		must(t, err)
		for _, db := range append(databases.Plain, databases.Single) {
			if rows, err := invariant.Violations(t.Context(), db); err != nil || (rows > 0) != (db == databases.Single) {
				t.Errorf("%s: %d violations, error %v", invariant.Text, rows, err)
			}
		}
	}
}

// visit checks the answers of one customer's way through the shop.
func visit(t *testing.T, d Dialect, run Runner) {
	t.Helper()
	var position runtime.Position
	expect := func(op history.Operation, want string) []int64 {
		t.Helper()
		record, err := run(t.Context(), op, position)
		must(t, err)
		position = max(position, record.Reply.Position)
		if got := record.Answer.String(); !strings.Contains(got, want) || record.Answer.Refusal != "" && !strings.HasPrefix(want, "refused") {
			t.Fatalf("%s answers %s, want %s", op, got, want)
		}
		return record.IDs
	}
	expect(d.register("USER1", 1), "refused: that user name is taken")
	expect(d.register("ann", countries+1), "refused: no such country")
	expect(getName(expect(d.register("ann", 1), "")[1]), "ann")
	expect(searchByTitle("Book 1_"), "[]")
	expect(searchByTitle("book 200"), `[["200" "Book 200" "Writer1" "Author1"]]`)

	const customer, scarce = 2, 20
	cart := expect(newCart(), "")[0]
	expect(d.buy(cart, customer, "1234"), "refused: the cart is empty")
	expect(d.addItem(cart, books+1, 1), "refused: no such book")
	expect(d.addItem(cart, scarce, 60), "[]")
	expect(d.addItem(cart, scarce, 60), "[]")
	expect(getCart(cart), `"Book 20" "99"`)
	expect(d.buy(cart, customer, "1234"), "refused: too few copies are left")
	expect(setQuantity(cart, scarce, 3), "[]")
	expect(setQuantity(cart, 1, 0), "refused: no such book in the cart")
	for book := range int64(5) {
		expect(d.addItem(cart, 1+book, 1), "[]")
	}
	expect(d.buy(cart, customer, "1234"), "")
	// 3 × 25.50 + 132.50, less 10%, plus 8%.
	expect(getLastOrder(customer), `"PENDING" "203.15" "1234"`)
	expect(getCustomer(customer), `"203.15" "NULL"`)
	expect(getCart(cart), "[]")
	expect(updateBook(scarce, 999, "new.png", 7), "[]")
	expect(getBook(scarce), `"9.99" "7"`)
	expect(getRelated(scarce), `[["1" "Book 1"`)
	expect(getBestSellers(subjects[scarce%len(subjects)]), `[["20" "Book 20"`)
}

func TestShoppersFollowTheWeightsAndHandPositionsBack(t *testing.T) {
	const steps = 50_000
	var latest runtime.Position
	ran := map[*runtime.Transaction]float64{}
	s := NewShopper(0, SQLite, func(_ context.Context, op history.Operation, after runtime.Position) (history.Record, error) {
		if after != latest {
			t.Fatalf("position %d came back as %d", latest, after)
		}
		latest++
		ran[op.Route.Transaction]++
		return history.Record{Reply: runtime.Reply{Position: latest}, IDs: []int64{1}}, nil
	})
	for range steps {
		must(t, s.Step(t.Context()))
	}
	for _, step := range mix {
		transaction, want := step.choose(s).Route.Transaction, steps*float64(step.weight)/float64(totalWeight)
		if math.Abs(ran[transaction]-want) > 4*math.Sqrt(want) {
			t.Errorf("%s ran %v times, want about %.0f", transaction.Name, ran[transaction], want)
		}
	}
}
