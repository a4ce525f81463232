package rig

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"elia/runtime"
	"elia/test/history"
)

// xa places data as the plan does, and replaces the belt by two-phase commit. A local operation is
// a plain transaction. A global one sends all its writes to each other server in one message,
// which also prepares them, and its own commit is the decision.
type xa struct {
	base
	// pools[i][j] leads from server i to server j.
	pools [][]*sql.DB
}

// NewXA runs at READ COMMITTED, as MySQL Cluster does, and like it finds distributed deadlocks by a timeout.
func NewXA(ctx context.Context, s Setup) (_ System, err error) {
	x := &xa{base: newBase(s), pools: make([][]*sql.DB, len(s.Servers))}
	defer x.onError(&err)
	if err := x.load(ctx, s.Servers...); err != nil {
		return nil, err
	}
	for from := range s.Servers {
		for to := range s.Servers {
			pool, err := x.connect(from, to)
			if err != nil {
				return nil, err
			}
			x.add(pool.Close)
			x.pools[from] = append(x.pools[from], pool)
		}
	}
	// A new connection would cost a global operation three more round trips.
	return x, each(len(s.Servers), func(from int) error {
		return each(len(s.Servers)*4, func(i int) error {
			_, err := x.pools[from][i/4].ExecContext(ctx, "DO SLEEP(0.05)")
			return err
		})
	})
}

func (x *xa) connect(from, to int) (*sql.DB, error) {
	config, n := x.Servers[to].Config(x.database), len(x.Servers)
	config.Params = map[string]string{
		"tx_isolation": "'READ-COMMITTED'", "innodb_lock_wait_timeout": "1",
		"auto_increment_increment": fmt.Sprint(n), "auto_increment_offset": fmt.Sprint(cmp.Or(to, n)),
	}
	if from != to {
		config.Params["foreign_key_checks"] = "0"
	}
	if from != to && x.Network != nil {
		proxy, err := x.Network.Proxy(from, to, config.Net, config.Addr)
		if err != nil {
			return nil, err
		}
		x.add(proxy.Close)
		config.Net, config.Addr = "tcp", proxy.Addr()
	}
	return open(config)
}

func (x *xa) Server(op history.Operation, home int) int { return byKey(op, home) }

func (x *xa) Run(ctx context.Context, server int, op history.Operation, _ runtime.Position) (history.Record, error) {
	return retry(op, func() (history.Record, error) {
		x.serve(server, false)
		return Transact(ctx, x.pools[server][server], op, func(tx *sql.Tx, writes []history.Write) error {
			if op.Route.Class != runtime.Global || len(writes) == 0 {
				return tx.Commit()
			}
			return x.commitEverywhere(ctx, server, tx, writes)
		})
	})
}

func (x *xa) commitEverywhere(ctx context.Context, home int, tx *sql.Tx, writes []history.Write) error {
	id := "'" + x.Lab.Name("x") + "'"
	script, args := []string{"XA START " + id}, []any(nil)
	for _, w := range writes {
		script, args = append(script, w.Statement), append(args, w.Args...)
	}
	prepare := strings.Join(append(script, "XA END "+id, "XA PREPARE "+id), ";")
	conns, failed := make([]*sql.Conn, len(x.Servers)), make([]bool, len(x.Servers))
	err := each(len(conns), func(i int) (err error) {
		if i == home {
			return nil
		}
		x.apply(i, 1)
		if conns[i], err = x.pools[home][i].Conn(ctx); err == nil {
			_, err = conns[i].ExecContext(ctx, prepare, args...)
			failed[i] = err != nil
		}
		return err
	})
	decision := "XA COMMIT "
	if err == nil {
		err = tx.Commit()
	}
	if err != nil {
		decision = "XA ROLLBACK "
		_ = tx.Rollback() // its locks may be what the others wait for
	}
	return errors.Join(err, each(len(conns), func(i int) error {
		if conns[i] == nil {
			return nil
		}
		defer conns[i].Close()
		ctx := context.WithoutCancel(ctx)
		if failed[i] {
			_, _ = conns[i].ExecContext(ctx, "XA END "+id) // a deadlock has ended it already
		}
		_, err := conns[i].ExecContext(ctx, decision+id)
		return err
	}))
}
