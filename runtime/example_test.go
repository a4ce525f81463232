package runtime_test

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"

	"elia/runtime"
	"elia/runtime/jetstream"
	"elia/runtime/sqlite"
)

// A cluster of one server. must panics on an error.
func Example() {
	ctx, dir := context.Background(), must(os.MkdirTemp("", "elia"))
	defer os.RemoveAll(dir)
	// eliac generate writes the table, and a function for each transaction that calls Route.
	table := &runtime.Table{Servers: 1, Transactions: []runtime.Transaction{{Name: "Shop.restock", Class: runtime.Global}}}

	embedded := must(jetstream.Serve(jetstream.ServerConfig{Dir: dir}))
	defer embedded.Close()
	belt := must(jetstream.Dial(jetstream.Config{URL: embedded.URL()}))
	defer belt.Close()
	store := must(sqlite.Open(filepath.Join(dir, "shop.db")))
	defer store.Close()
	must(store.DB().Exec("CREATE TABLE stock (item TEXT PRIMARY KEY NOT NULL, n INTEGER)"))

	node := must(runtime.Start(ctx, runtime.Config{Table: table, Server: 0, Store: store, Log: belt}))
	reply := must(node.Run(ctx, table.Route(0), func(ctx context.Context, tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, "INSERT INTO stock VALUES ('ink', 10)")
		return err
	}))
	fmt.Println("position", reply.Position, node.Stop(ctx))
	// Output: position 1 <nil>
}
