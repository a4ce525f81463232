package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"elia/examples/bookstore"
	"elia/examples/bookstore/router"
	"elia/runtime"
	"elia/runtime/sqlite"
	"elia/test/history"
	"elia/test/history/cluster"
)

type demo struct {
	out      io.Writer
	duration time.Duration
	shoppers int

	databases []*sql.DB // of each server
	history   history.History
}

// patience bounds the wait for servers that have stopped making progress.
const patience = time.Minute

func (d *demo) run(ctx context.Context) (err error) {
	cleanUp := func(do func() error) { err = errors.Join(err, do()) }
	dir, err := os.MkdirTemp("", "eliademo")
	if err != nil {
		return err
	}
	defer cleanUp(func() error { return os.RemoveAll(dir) })

	var stores []runtime.Store
	for server := range router.Table.Servers {
		store, err := sqlite.Open(filepath.Join(dir, fmt.Sprintf("server%d.db", server)))
		if err != nil {
			return err
		}
		defer cleanUp(store.Close)
		if err := load(ctx, store.DB()); err != nil {
			return err
		}
		stores, d.databases = append(stores, store), append(d.databases, store.DB())
	}
	running, cancel := context.WithTimeout(ctx, d.duration+patience)
	defer cancel()
	servers, err := cluster.Start(running, &router.Table, stores, filepath.Join(dir, "log"))
	if err != nil {
		return err
	}
	defer cleanUp(servers.Stop)

	fmt.Fprintf(d.out, "Started %d servers on SQLite and an embedded JetStream. %d shoppers shop for %v.\n\n",
		len(stores), d.shoppers, d.duration)
	if err := d.shop(running, servers); err != nil {
		return err
	}
	return errors.Join(d.checkInvariants(ctx), d.checkHistory(ctx))
}

func load(ctx context.Context, db *sql.DB) error {
	if _, err := db.ExecContext(ctx, "BEGIN;"+bookstore.SQLiteSchema+"COMMIT"); err != nil {
		return err
	}
	return bookstore.Seed(ctx, db)
}

// shop runs the mix, and waits until every server has applied it.
func (d *demo) shop(ctx context.Context, servers *cluster.Cluster) error {
	tally := newTally(len(servers.Nodes))
	runner := func(ctx context.Context, op history.Operation, after runtime.Position) (history.Record, error) {
		server, start := servers.Pick(op.Route), time.Now()
		record, err := d.history.Run(ctx, servers.Nodes[server], op, runtime.After(after))
		tally.add(op.Route.Class, server, time.Since(start))
		return record, err
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	// Shoppers stop between operations: one that is cut short may or may not have committed.
	start := time.Now()
	var shoppers sync.WaitGroup
	for number := range d.shoppers {
		shoppers.Go(func() {
			shopper := bookstore.NewShopper(number, bookstore.SQLite, runner)
			for more := true; more; more = ctx.Err() == nil && time.Since(start) < d.duration {
				if err := shopper.Step(ctx); err != nil {
					fail(err)
				}
			}
		})
	}
	shoppers.Wait()
	if err := context.Cause(ctx); err != nil {
		return err
	}
	tally.print(d.out, time.Since(start))
	return servers.Settle(ctx)
}

func (d *demo) checkInvariants(ctx context.Context) error {
	fmt.Fprintln(d.out, "\nInvariants, on every server:")
	var broken error
	for _, invariant := range bookstore.Invariants {
		verdict := "holds"
		for server, db := range d.databases {
			rows, err := invariant.Violations(ctx, db)
			if err != nil {
				return err
			}
			if rows > 0 {
				verdict = "FAILS"
				broken = errors.Join(broken, fmt.Errorf("server %d has %d rows against the invariant that %s", server, rows, invariant.Text))
			}
		}
		fmt.Fprintf(d.out, "  %s  %s\n", verdict, invariant.Text)
	}
	return broken
}

func (d *demo) checkHistory(ctx context.Context) error {
	fmt.Fprintf(d.out, "\nReplaying all %d operations one by one on a single database, in the order that the belt claims.\n", d.history.Len())
	single, err := sql.Open("sqlite", ":memory:?_pragma=foreign_keys(ON)")
	if err != nil {
		return err
	}
	defer single.Close()
	single.SetMaxOpenConns(1) // each connection has its own memory
	if err := load(ctx, single); err != nil {
		return err
	}
	err = d.history.Check(ctx, single)
	if _, differs := errors.AsType[*history.Difference](err); differs {
		fmt.Fprintln(d.out, "NOT SERIALIZABLE: a reply differs.")
	} else if err == nil {
		fmt.Fprintln(d.out, "Serializable: every reply is the same.")
	}
	return err
}
