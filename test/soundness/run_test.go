package soundness

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"elia/internal/guard"
	"elia/runtime"
	"elia/runtime/sqlite"
	"elia/test/history"
)

const (
	operationsEach = 120
	runTimeout     = time.Minute
)

// run runs random operations by the plan, on servers whose databases are in dir, and then on one
// database. If a reply differs, the error is a [*history.Difference].
func run(ctx context.Context, rng random, app *application, p *plan, c client, dir string, counts *statistics) (err error) {
	ctx, cancel := context.WithTimeout(ctx, runTimeout)
	defer cancel()
	script, log := "BEGIN;\n"+app.ddl(sqliteDialect)+app.rows+"COMMIT;", newMemoryLog()
	nodes := make([]*runtime.Node, app.servers)
	for server := range nodes {
		var store *sqlite.Store
		if store, err = sqlite.Open(filepath.Join(dir, fmt.Sprint(server, ".db"))); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, store.Close()) }()
		if _, err = store.DB().ExecContext(ctx, script); err != nil {
			return err
		}
		if nodes[server], err = runtime.Start(ctx, runtime.Config{Table: &p.Table, Server: runtime.Server(server), Store: store, Log: log}); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, nodes[server].Stop(ctx)) }()
	}
	h, err := runOperations(ctx, rng, app, p, c, nodes, counts)
	if err != nil {
		return err
	}
	single, err := sql.Open("sqlite", ":memory:?_pragma=foreign_keys(ON)")
	if err != nil {
		return err
	}
	defer single.Close()
	single.SetMaxOpenConns(1) // each connection to :memory: is a database
	if _, err := single.ExecContext(ctx, script); err != nil {
		return err
	}
	return h.Check(ctx, single)
}

// runOperations runs one operation at a time, each after all that came before, so that a seed repeats.
func runOperations(ctx context.Context, rng random, app *application, p *plan, cl client, nodes []*runtime.Node, counts *statistics) (*history.History, error) {
	var (
		h        history.History
		position runtime.Position
		ids      []int64
	)
	input := func() int64 {
		if len(ids) > 0 && rng.chance(15) {
			return pick(rng, ids...)
		}
		return int64(rng.number())
	}
	for range operationsEach {
		i, a, b, c := rng.IntN(len(app.transactions)), input(), input(), input()
		route := p.route(i, cl.announce(values{inputA: a, inputB: b, inputC: c}))
		server := runtime.Server(rng.IntN(len(nodes)))
		if route.Server != runtime.AnyServer {
			server = route.Server
		}
		check := cl.checker(p.lock.Entries[i], route.Class, server)
		op := history.Operation{
			Route: route,
			Args:  []any{a, b, c},
			Do:    func(tx *history.Tx) (history.Rows, error) { return app.transactions[i].do(tx, a, b, c, check) },
		}
		record, err := h.Run(ctx, nodes[server], op, runtime.After(position))
		check = unchecked // the replay is on one database
		if _, refused := errors.AsType[*guard.Breach](err); refused && cl.mayBeRefused {
			counts.refused++
			continue
		}
		if err != nil {
			return nil, err
		}
		position, ids = max(position, record.Reply.Position), append(ids, record.IDs...)
		counts.addOperation(record)
	}
	return &h, nil
}
