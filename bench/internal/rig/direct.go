package rig

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/go-sql-driver/mysql"

	"elia/runtime"
	"elia/test/history"
)

// direct runs each operation as a plain transaction on the client's nearest server: one central
// database, or a node of a Galera cluster.
type direct struct {
	base
	pools []*sql.DB
}

// NewCentral is one database at SERIALIZABLE.
func NewCentral(ctx context.Context, s Setup) (System, error) {
	s.Servers = s.Servers[:1]
	return newDirect(ctx, s, "SERIALIZABLE")
}

// NewGalera takes the nodes of one cluster. Galera has no SERIALIZABLE between nodes.
func NewGalera(ctx context.Context, s Setup) (System, error) {
	return newDirect(ctx, s, "REPEATABLE-READ")
}

func newDirect(ctx context.Context, s Setup, isolation string) (_ System, err error) {
	d := &direct{base: newBase(s)}
	defer d.onError(&err)
	if err := d.load(ctx, s.Servers[0]); err != nil {
		return nil, err
	}
	for _, server := range s.Servers {
		if len(s.Servers) > 1 {
			if _, err := server.Admin.ExecContext(ctx, "SET wsrep_sync_wait = 1; SELECT 1 FROM mysql.db; SET wsrep_sync_wait = 0"); err != nil {
				return nil, err
			}
		}
		config := server.Config(d.database)
		config.Params = map[string]string{"tx_isolation": "'" + isolation + "'"}
		pool, err := open(config)
		if err != nil {
			return nil, err
		}
		d.add(pool.Close)
		d.pools = append(d.pools, pool)
	}
	return d, nil
}

func (d *direct) Server(_ history.Operation, home int) int { return min(home, len(d.pools)-1) }

func (d *direct) Run(ctx context.Context, server int, op history.Operation, _ runtime.Position) (history.Record, error) {
	return retry(op, func() (history.Record, error) {
		d.serve(server, false)
		return Transact(ctx, d.pools[server], op, func(tx *sql.Tx, writes []history.Write) error {
			err := tx.Commit()
			// Galera's other nodes apply after the reply.
			for other := range d.pools {
				if other != server && err == nil && len(writes) > 0 && d.Apply > 0 {
					go d.apply(other, 1)
				}
			}
			return err
		})
	})
}

// Transact runs an operation in a plain transaction, and leaves the commit to a function.
func Transact(ctx context.Context, db *sql.DB, op history.Operation, commit func(*sql.Tx, []history.Write) error) (history.Record, error) {
	tx, err := db.BeginTx(ctx, &sql.TxOptions{ReadOnly: op.Route.Transaction.ReadOnly})
	if err != nil {
		return history.Record{}, err
	}
	defer func() { _ = tx.Rollback() }() // after a commit it does nothing
	record, writes, err := history.RunDirectly(ctx, tx, op)
	if err != nil || record.Answer.Refusal != "" {
		return record, err
	}
	return record, commit(tx, writes)
}

// retry runs an operation again after a deadlock, a lock wait timeout or a failed certification.
func retry(op history.Operation, attempt func() (history.Record, error)) (history.Record, error) {
	const lockWaitTimeout, deadlock, duplicateOnOther, attempts = 1205, 1213, 1062, 50
	for n := 1; ; n++ {
		record, err := attempt()
		failure, ok := errors.AsType[*mysql.MySQLError](err)
		if !ok || n == attempts || failure.Number != lockWaitTimeout && failure.Number != deadlock && failure.Number != duplicateOnOther {
			if err != nil {
				err = fmt.Errorf("%s: %w", op, err)
			}
			return record, err
		}
		time.Sleep(rand.N(time.Millisecond << min(n, 7)))
	}
}
