package experiment

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"elia/bench/internal/result"
	"elia/bench/internal/rig"
	bookrouter "elia/examples/bookstore/router"
	"elia/runtime"
	"elia/test/history"
)

// compare takes short turns between the two sides, so that both meet the same noise. It reports ours over direct.
func (b *Bench) compare(name string, target *result.Target, direct, ours func() error) error {
	return b.compareWith("directly", name, target, direct, ours)
}

// compareWith is compare with another name for the side that ours is measured against.
func (b *Bench) compareWith(base, name string, target *result.Target, direct, ours func() error) error {
	const rounds, turns, calls = 7, 40, 10
	var times [2]result.Sample
	for round := -1; round < rounds; round++ {
		var spent [2]time.Duration
		n := max(int(turns*b.Pace), 1)
		for turn := range 2 * n {
			side, began := turn%2, time.Now()
			for range calls {
				if err := []func() error{direct, ours}[side](); err != nil {
					return err
				}
			}
			spent[side] += time.Since(began)
		}
		for side := 0; side < 2 && round >= 0; side++ {
			times[side] = append(times[side], 1000*milliseconds(spent[side])/float64(n*calls))
		}
	}
	b.Report.Figure(name+", "+base, "µs", times[0], nil)
	b.Report.Figure(name+", over "+base, "×", times[1].Over(times[0]), target)
	return nil
}

const (
	pointQuery = "SELECT c_fname, c_lname, c_login FROM customer WHERE c_id = ?"
	pointWrite = "UPDATE customer SET c_login = ?, c_expiration = ? WHERE c_id = ?"
	customer   = 7
)

// advancingClock returns another time on each call, so that every write changes its row.
func advancingClock() func() string {
	at := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
	return func() string { at = at.Add(time.Second); return at.Format(time.DateTime) }
}

// Overhead compares one client's operations through the library and through eliad with the same run directly.
func (b *Bench) Overhead(ctx context.Context) error {
	w, err := rig.Bookstore(b.Samples)
	if err != nil {
		return err
	}
	servers, err := b.plainServers(ctx, 1)
	if err != nil {
		return err
	}
	w.Table.Servers = 1
	setup := rig.Setup{Lab: b.lab, Workload: w, Servers: servers, Parallel: 1}
	plain, err := rig.NewCentral(ctx, setup)
	if err != nil {
		return err
	}
	belt, err := rig.NewBelt(ctx, setup, false)
	if err == nil {
		err = b.finish(ctx, belt, b.library(ctx, plain, belt))
	}
	if err := errors.Join(err, plain.Close()); err != nil {
		return err
	}
	return b.gateway(ctx, w)
}

func (b *Bench) library(ctx context.Context, plain, belt rig.System) error {
	now := advancingClock()
	read := func() history.Operation {
		return history.Operation{Route: bookrouter.CustomersGetCustomer(customer), Do: func(tx *history.Tx) (history.Rows, error) { return tx.Query(pointQuery, customer) }}
	}
	write := func() history.Operation {
		at := now()
		return history.Operation{Route: bookrouter.CustomersRefreshSession(customer), Do: func(tx *history.Tx) (history.Rows, error) {
			return nil, tx.Exec(pointWrite, at, at, customer)
		}}
	}
	on := func(system rig.System, op func() history.Operation) func() error {
		return func() error {
			_, err := system.Run(ctx, 0, op(), runtime.Position(0))
			return err
		}
	}
	return errors.Join(
		b.compare("library, a local read", result.AtMost(1.1), on(plain, read), on(belt, read)),
		b.compare("library, a local write", result.AtMost(1.1), on(plain, write), on(belt, write)))
}

// statements returns a function that runs some on one connection. A query's rows are read.
func statements(conn *sql.Conn, list func() []history.Write) func() error {
	return func() error {
		for _, s := range list() {
			rows, err := conn.QueryContext(context.Background(), s.Statement, s.Args...)
			if err != nil {
				return err
			}
			if err := errors.Join(rows.Close(), rows.Err()); err != nil { //nolint:sqlclosecheck // closing reads them, and is what is timed
				return err
			}
		}
		return nil
	}
}
