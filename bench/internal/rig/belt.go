package rig

import (
	"context"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"elia/runtime"
	"elia/runtime/jetstream"
	"elia/runtime/mariadb"
	"elia/test/history"
)

// Belt is our own runtime. It records all that it runs.
type Belt struct {
	base
	table *runtime.Table
	// planned maps the workload's transactions to the table's.
	planned  map[*runtime.Transaction]*runtime.Transaction
	readOnly bool
	nodes    []*runtime.Node
	history  history.History
	// replaying is set while the history is checked, which takes no service time.
	replaying atomic.Bool
}

// NewBelt runs the workload's plan, or with readOnly the plan in which every writer is global and nothing has a key.
func NewBelt(ctx context.Context, s Setup, readOnly bool) (_ *Belt, err error) {
	b := &Belt{base: newBase(s), readOnly: readOnly, planned: map[*runtime.Transaction]*runtime.Transaction{}}
	defer b.onError(&err)
	b.table = &runtime.Table{Servers: len(s.Servers), Transactions: slices.Clone(s.Workload.Table.Transactions)}
	for i := range b.table.Transactions {
		t := &b.table.Transactions[i]
		b.planned[&s.Workload.Table.Transactions[i]] = t
		if readOnly {
			t.Key, t.Guard, t.Class = nil, nil, runtime.Global
			if t.ReadOnly {
				t.Class = runtime.Local
			}
		}
	}
	if err := b.load(ctx, s.Servers...); err != nil {
		return nil, err
	}
	log, err := jetstream.Serve(jetstream.ServerConfig{Dir: filepath.Join(s.Lab.Dir, b.database)})
	if err != nil {
		return nil, err
	}
	b.add(func() error { log.Close(); return nil })
	b.nodes = make([]*runtime.Node, len(s.Servers))
	return b, each(len(s.Servers), func(i int) error { return b.join(ctx, i, log.URL()) })
}

func (b *Belt) join(ctx context.Context, server int, logURL string) error {
	if address, err := url.Parse(logURL); err != nil {
		return err
	} else if b.Network != nil {
		proxy, err := b.Network.Proxy(server, b.LogSite, "tcp", address.Host)
		if err != nil {
			return err
		}
		b.add(proxy.Close)
		logURL = "nats://" + proxy.Addr()
	}
	log, err := jetstream.Dial(jetstream.Config{URL: logURL})
	if err != nil {
		return err
	}
	b.add(func() error { log.Close(); return nil })
	store, err := mariadb.Open(b.Servers[server].Config(b.database).FormatDSN(), mariadb.Connections(max(connections, b.Parallel)))
	if err != nil {
		return err
	}
	b.add(store.Close)
	node, err := runtime.Start(ctx, runtime.Config{
		Table: b.table, Server: runtime.Server(server), Store: cappedStore{store, b.workerPools, server}, Log: log, MaxParallel: b.Parallel, MaxQueue: 1 << 14,
	})
	if err != nil {
		return err
	}
	b.nodes[server] = node
	b.add(func() error {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 30*time.Second)
		defer cancel()
		return node.Stop(ctx)
	})
	return nil
}

// cappedStore charges for the operations of other servers that it applies, all of a transaction at once.
type cappedStore struct {
	runtime.Store
	workerPools *workerPools
	server      int
}

type cappedTx struct {
	runtime.Tx
	store   cappedStore
	applied int
}

func (s cappedStore) Begin(ctx context.Context, mode runtime.Mode) (runtime.Tx, error) {
	tx, err := s.Store.Begin(ctx, mode)
	if err != nil || mode != runtime.Replay {
		return tx, err
	}
	return &cappedTx{Tx: tx, store: s}, nil
}

func (tx *cappedTx) Apply(ctx context.Context, changes []byte) error {
	tx.applied++
	return tx.Tx.Apply(ctx, changes)
}

func (tx *cappedTx) Commit() error {
	tx.store.workerPools.apply(tx.store.server, tx.applied)
	return tx.Tx.Commit()
}

// Server implements System.
func (b *Belt) Server(op history.Operation, home int) int {
	if b.readOnly {
		return home
	}
	return byKey(op, home)
}

// Run implements System.
func (b *Belt) Run(ctx context.Context, server int, op history.Operation, after runtime.Position) (history.Record, error) {
	op.Route.Transaction = b.planned[op.Route.Transaction]
	if b.readOnly {
		op.Route.Class, op.Route.Server = op.Route.Transaction.Class, runtime.AnyServer
	}
	if do := op.Do; op.Route.Class == runtime.Global {
		// Its time is spent with the token held.
		op.Do = func(tx *history.Tx) (history.Rows, error) {
			if !b.replaying.Load() {
				b.serve(server, true)
			}
			return do(tx)
		}
	} else {
		b.serve(server, false)
	}
	return b.history.Run(ctx, b.nodes[server], op, runtime.After(after))
}

// Settle waits until all servers have applied all turns.
func (b *Belt) Settle(ctx context.Context) error {
	var last runtime.Position
	for _, node := range b.nodes {
		last = max(last, node.Position())
	}
	return each(len(b.nodes), func(i int) error { return b.nodes[i].Await(ctx, last) })
}

// Check replays all operations one by one on a new database of the judge, and returns their number.
func (b *Belt) Check(ctx context.Context, judge *Server) (int, error) {
	b.replaying.Store(true)
	defer b.replaying.Store(false)
	if err := b.load(ctx, judge); err != nil {
		return 0, err
	}
	db, err := judge.Open(b.database)
	if err != nil {
		return 0, err
	}
	defer db.Close()
	if err := b.history.Check(ctx, db); err != nil {
		return 0, fmt.Errorf("%s on %d servers is not serializable: %w", b.Workload.Name, len(b.nodes), err)
	}
	return b.history.Len(), nil
}
