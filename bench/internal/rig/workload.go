package rig

import (
	"context"
	"database/sql"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"elia/examples/auction"
	auctionrouter "elia/examples/auction/router"
	"elia/examples/bookstore"
	bookrouter "elia/examples/bookstore/router"
	"elia/runtime"
	"elia/test/history"
)

// Workload is an application with its mix.
type Workload struct {
	Name, Schema string
	Seed         func(context.Context, *sql.DB) error
	// Table is what its routes come from. Set its Servers while no operation is being made.
	Table *runtime.Table
	// Client returns a function that runs one more operation of a client with that number and nearest server.
	Client func(number, home int, run bookstore.Runner) func(context.Context) error
}

func script(text string) func(context.Context, *sql.DB) error {
	return func(ctx context.Context, db *sql.DB) error {
		_, err := db.ExecContext(ctx, text)
		return err
	}
}

// readingOwnWrites runs operations so that each sees the client's earlier writes.
func readingOwnWrites(run bookstore.Runner, next func() history.Operation) func(context.Context) error {
	var position runtime.Position
	return func(ctx context.Context) error {
		record, err := run(ctx, next(), position)
		position = max(position, record.Reply.Position)
		return err
	}
}

// Bookstore is the sample in a folder of samples. Its shoppers registered at their nearest server.
func Bookstore(samples string) (*Workload, error) {
	schema, err := os.ReadFile(filepath.Join(samples, "bookstore", "db", "schema.sql"))
	return &Workload{"bookstore", string(schema), bookstore.Seed, &bookrouter.Table, func(number, home int, run bookstore.Runner) func(context.Context) error {
		shopper := bookstore.NewShopper(number, bookstore.MariaDB, run)
		shopper.LiveNear(home, bookrouter.Table.Servers)
		return shopper.Step
	}}, err
}

// Auction is the other sample. Regional visitors trade only in the items of their nearest server.
func Auction(samples string, regional bool) (*Workload, error) {
	schema, err := os.ReadFile(filepath.Join(samples, "auction", "db", "schema.sql"))
	name := "auction"
	if regional {
		name = "regional auction"
	}
	return &Workload{name, string(schema), script(auction.Seed), &auctionrouter.Table, func(number, home int, run bookstore.Runner) func(context.Context) error {
		return readingOwnWrites(run, auction.NewVisitor(number, home, auctionrouter.Table.Servers, regional).Next)
	}}, err
}

// Counters is a synthetic workload with the given share of local operations. Each adds to a row and reads it.
func Counters(servers int, local float64) *Workload {
	const rows = 30000
	table := &runtime.Table{Servers: servers, Transactions: []runtime.Transaction{
		{Name: "mine", Class: runtime.Local, Key: &runtime.Input{Name: "id"}}, {Name: "ours", Class: runtime.Global},
	}}
	const schema = "CREATE TABLE mine (id INT PRIMARY KEY, n INT NOT NULL); CREATE TABLE ours LIKE mine"
	seed := script(fmt.Sprintf("INSERT INTO mine SELECT seq, 0 FROM seq_0_to_%d; INSERT INTO ours SELECT * FROM mine", rows))
	return &Workload{"counters", schema, seed, table, func(number, home int, run bookstore.Runner) func(context.Context) error {
		random := rand.New(rand.NewPCG(3, uint64(number)))
		return readingOwnWrites(run, func() history.Operation {
			id, route := random.IntN(rows), table.Route(1)
			if random.Float64() < local {
				id += home - id%servers
				route = table.Route(0, runtime.Int(int64(id)))
			}
			name := route.Transaction.Name
			return history.Operation{Route: route, Args: []any{id}, Do: func(tx *history.Tx) (history.Rows, error) {
				if err := tx.Exec("UPDATE "+name+" SET n = n + 1 WHERE id = ?", id); err != nil {
					return nil, err
				}
				return tx.Query("SELECT n FROM "+name+" WHERE id = ?", id)
			}}
		})
	}}
}
