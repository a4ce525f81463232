package compat

import (
	"archive/zip"
	"database/sql"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/internal/testkit/programtest"
	"elia/runtime"
)

// history is what the clients of a recorded cluster knew when it was killed.
type history struct {
	// Holder had the token and an unsent outbox, and Behind had turns to apply. The third server had neither.
	Holder, Behind int
	// Position is that of the last acknowledged global operation, and Total the sum of the prices then.
	Position runtime.Position
	Total    string
	// LastCarts has the highest id of a cart that each server has generated. Those carts are deleted.
	LastCarts []int64
	// Remembered lists the operations with an id that committed. One that is not Global ran on Server.
	Remembered []struct {
		Transaction, ID string
		Global          bool
		Server          int
	}
	// Placed lists queries that find a row only on the server of their key.
	Placed []struct{ Transaction, Key, Query, Want string }
}

// cluster is today's code on the databases and the log of a recorded cluster: nodes in this process, or eliad.
type cluster interface {
	start(t *testing.T, servers ...int)
	// stop stops all servers cleanly.
	stop(t *testing.T)
	// run runs an operation of one statement. It returns the first cell of a query, and otherwise the id that the statement generated.
	run(t *testing.T, op operation) string
}

type operation struct {
	transaction string
	// key is empty if the transaction has none. The operation then runs on server.
	key       string
	server    int
	after     runtime.Position
	statement string
	args      []any
}

// execute runs the operation's statement, and returns what [cluster.run] does.
func (op operation) execute(tx *sql.Tx) (cell string, err error) {
	if strings.HasPrefix(op.statement, "SELECT") {
		err = tx.QueryRow(op.statement, op.args...).Scan(&cell)
		return cell, err
	}
	result, err := tx.Exec(op.statement, op.args...)
	if err != nil {
		return "", err
	}
	id, err := result.LastInsertId()
	return fmt.Sprint(id), err
}

// The queries for what all servers must have alike, and for what each has of its own.
var (
	replicated = []string{
		"SELECT id, price FROM item", "SELECT * FROM price_change", "SELECT * FROM payment WHERE (payer - payee) % 3 <> 0",
		"SELECT * FROM sample", "SELECT * FROM sample_part",
	}
	partitioned = []string{
		"SELECT id, views FROM item WHERE views > 0", "SELECT * FROM payment WHERE (payer - payee) % 3 = 0",
		"SELECT * FROM cart", "SELECT * FROM profile", "SELECT * FROM tag", "SELECT * FROM visit",
	}
)

// recovery takes a recorded cluster from the kill to new work.
type recovery struct {
	history
	release release
	cluster cluster
	// databases reach each server's database directly.
	databases []*sql.DB
}

// unpack unpacks a recorded cluster of one kind of store into dir.
func (r release) unpack(t *testing.T, store, dir string) (h history) {
	t.Helper()
	archive, err := zip.OpenReader(r.path("stored/" + store + ".zip"))
	check(t, err)
	defer archive.Close()
	check(t, os.CopyFS(dir, archive))
	r.decode(t, "stored/"+store+".json", &h)
	return h
}

// catchUp starts the servers, and expects each to end with the rows that the holder had, and with its own as they were.
//
// Its own rows also show that no turn is applied twice: they include the views of items that recorded
// turns inserted, which the insert would reset. A trigger that fired on shipped rows would show in price_change.
func (r recovery) catchUp(t *testing.T) {
	t.Helper()
	third := 3 - r.Holder - r.Behind
	var shared, own [][]string
	for _, db := range r.databases {
		shared, own = append(shared, rows(t, db, replicated)), append(own, rows(t, db, partitioned))
	}
	r.requireUnfinishedWork(t)
	if slices.Equal(shared[r.Behind], shared[third]) || slices.Equal(shared[third], shared[r.Holder]) {
		t.Fatal("the fixture's unfinished turns change no rows")
	}

	r.cluster.start(t, third, r.Behind)
	total := r.cluster.run(t, operation{transaction: "Shop.totalPrice", server: r.Behind, after: r.Position, statement: "SELECT SUM(price) FROM item"})
	if total != r.Total {
		t.Errorf("a read after the stored position %d found a total of %s, want %s", r.Position, total, r.Total)
	}
	// The log alone must lead just this far, or the holder's turn was not unsent.
	for _, server := range []int{third, r.Behind} {
		if diff := cmp.Diff(shared[third], rows(t, r.databases[server], replicated)); diff != "" {
			t.Fatalf("server %d at the stored position (-want +got):\n%s", server, diff)
		}
	}

	r.cluster.start(t, r.Holder)
	r.awaitEverywhere(t, shared[r.Holder])
	for server, db := range r.databases {
		if diff := cmp.Diff(own[server], rows(t, db, partitioned)); diff != "" {
			t.Errorf("the own rows of server %d (-stored +now):\n%s", server, diff)
		}
	}
}

// requireUnfinishedWork reads the runtime's tables as they were recorded, before today's code may migrate them.
func (r recovery) requireUnfinishedWork(t *testing.T) {
	t.Helper()
	var applied runtime.Position
	check(t, r.databases[r.Behind].QueryRow("SELECT applied FROM elia_server").Scan(&applied))
	if applied+2 > r.Position {
		t.Fatalf("server %d has applied %d of %d turns, so the fixture has too few that are unapplied", r.Behind, applied, r.Position)
	}
	var operations, pieces int
	const unsent = "SELECT COUNT(DISTINCT step), COUNT(*) FROM elia_outbox WHERE turn > ?"
	check(t, r.databases[r.Holder].QueryRow(unsent, int64(r.Position)).Scan(&operations, &pieces))
	if operations < 2 || pieces == operations {
		t.Fatalf("the unsent outbox has %d operations in %d rows, and should have several, with one in pieces", operations, pieces)
	}
}

func (r recovery) awaitEverywhere(t *testing.T, want []string) {
	t.Helper()
	for server, db := range r.databases {
		programtest.Eventually(t, func() error {
			if diff := cmp.Diff(want, rows(t, db, replicated)); diff != "" {
				return fmt.Errorf("the replicated rows of server %d (-want +got):\n%s", server, diff)
			}
			return nil
		})
	}
}

// carryOn looks for the placed rows, and runs new operations before and after a restart.
func (r recovery) carryOn(t *testing.T) {
	t.Helper()
	for _, p := range r.Placed {
		var arg any = p.Key
		if r.release.table.Transactions[r.release.index(t, p.Transaction)].Key.Routing == runtime.ByBytes {
			arg = []byte(p.Key)
		}
		if got := r.cluster.run(t, operation{transaction: p.Transaction, key: p.Key, statement: p.Query, args: []any{arg}}); got != p.Want {
			t.Errorf("%s(%s) found %q, want %q", p.Transaction, p.Key, got, p.Want)
		}
	}
	for server := range r.databases {
		// The stored counter alone may make the first id right.
		first := r.openCart(t, server, r.LastCarts[server])
		r.openCart(t, server, first)
		r.addItem(t, server, 100+server)
	}
	// The holder's database has all that the release wrote, so this passes every kind of value through its triggers.
	r.cluster.run(t, operation{transaction: "Shop.changeSamples", server: r.Holder, statement: "UPDATE sample SET id = id + 1000"})
	r.awaitEverywhere(t, rows(t, r.databases[r.Holder], replicated))

	r.cluster.stop(t)
	r.cluster.start(t, 0, 1, 2)
	r.addItem(t, r.Behind, 200)
}

// openCart expects and returns an id that is above the server's last one, and that leads back to its row.
func (r recovery) openCart(t *testing.T, server int, last int64) int64 {
	t.Helper()
	cart := r.cluster.run(t, operation{transaction: "Shop.openCart", server: server, statement: "INSERT INTO cart (note) VALUES ('new')"})
	id, err := strconv.ParseInt(cart, 10, 64)
	check(t, err)
	if id <= last || id%3 != int64(server) {
		t.Errorf("server %d generated the id %d, after %d", server, id, last)
	}
	if note := r.cluster.run(t, operation{transaction: "Shop.cart", key: cart, statement: "SELECT note FROM cart WHERE id = ?", args: []any{id}}); note != "new" {
		t.Errorf("the new cart %d has the note %q", id, note)
	}
	return id
}

// addItem expects two more rows on every server: the item, and one with a generated id from its trigger.
func (r recovery) addItem(t *testing.T, server, id int) {
	t.Helper()
	before := rows(t, r.databases[server], replicated)
	r.cluster.run(t, operation{transaction: "Shop.addItem", server: server, statement: "INSERT INTO item (id, price) VALUES (?, 1)", args: []any{id}})
	after := rows(t, r.databases[server], replicated)
	if len(after) != len(before)+2 {
		t.Errorf("a new item on server %d (-before +after):\n%s", server, cmp.Diff(before, after))
	}
	r.awaitEverywhere(t, after)
}

// index returns a transaction's place in the release's table.
func (r release) index(t *testing.T, transaction string) int {
	t.Helper()
	i := slices.IndexFunc(r.table.Transactions, func(tx runtime.Transaction) bool { return tx.Name == transaction })
	if i < 0 {
		t.Fatalf("the router has no transaction %s", transaction)
	}
	return i
}

// rows returns a sorted line for each row of the queries, with the type and the exact value of each cell.
func rows(t *testing.T, db *sql.DB, queries []string) (lines []string) {
	t.Helper()
	for _, query := range queries {
		lines = append(lines, rowsOf(t, db, query)...)
	}
	slices.Sort(lines)
	return lines
}

func rowsOf(t *testing.T, db *sql.DB, query string) (lines []string) {
	t.Helper()
	result, err := db.Query(query)
	check(t, err)
	defer result.Close()
	columns, err := result.Columns()
	check(t, err)
	for result.Next() {
		cells := make([]any, len(columns))
		for i := range cells {
			cells[i] = new(any)
		}
		check(t, result.Scan(cells...))
		line := query + ":"
		for _, cell := range cells {
			line += " " + spell(*cell.(*any))
		}
		lines = append(lines, line)
	}
	check(t, result.Err())
	return lines
}

func spell(cell any) string {
	content, isBytes := cell.([]byte)
	switch {
	case isBytes && len(content) > 100:
		return "sha256:" + checksum(content)
	case isBytes:
		return fmt.Sprintf("b%q", content)
	}
	return fmt.Sprintf("%T(%#[1]v)", cell)
}
