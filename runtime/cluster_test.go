package runtime_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"elia/runtime"
	"elia/runtime/jetstream"
	"elia/runtime/sqlite"
)

// The transactions of the test plan.
const (
	noteTx = iota
	restockTx
	readTx
	bidTx
	auditTx
)

func testPlan() *runtime.Table {
	id := &runtime.Input{Name: "id"}
	return &runtime.Table{Servers: 3, Transactions: []runtime.Transaction{
		noteTx:    {Name: "note", Class: runtime.Local, Key: id},
		restockTx: {Name: "restock", Class: runtime.Global},
		readTx:    {Name: "read", Class: runtime.Local, ReadOnly: true},
		auditTx:   {Name: "audit", Class: runtime.Global, ReadOnly: true},
		bidTx:     {Name: "bid", Class: runtime.LocalGlobal, Key: id, Guard: []runtime.Input{{Name: "user"}}},
	}}
}

const testSchema = `CREATE TABLE stock (id INTEGER PRIMARY KEY, n INTEGER); INSERT INTO stock VALUES (1, 0);
	CREATE TABLE notes (id INTEGER PRIMARY KEY, body BLOB)`

var errInjected = errors.New("injected fault")

// server is a node whose real log and store can be made to fail.
type server struct {
	*runtime.Node
	config runtime.Config
	db     *sql.DB
	// dropAppends loses all appends, down fails every Begin, and loseCommitReply loses the answer to one commit.
	dropAppends, down atomic.Bool
	loseCommitReply   atomic.Pointer[func(runtime.Tx)]
	appends           atomic.Int64
}

type faultyLog struct {
	runtime.Log
	*server
}

func (l faultyLog) MaxEntry() int { return 4096 }

func (l faultyLog) Append(ctx context.Context, entry []byte) error {
	if l.appends.Add(1); l.dropAppends.Load() {
		return errInjected
	}
	return l.Log.Append(ctx, entry)
}

type faultyStore struct {
	runtime.Store
	*server
}

func (s faultyStore) Begin(ctx context.Context, mode runtime.Mode) (runtime.Tx, error) {
	if s.down.Load() {
		return nil, errInjected
	}
	tx, err := s.Store.Begin(ctx, mode)
	if err == nil && (mode == runtime.Capture || mode == runtime.ReadWrite) {
		if outcome := s.loseCommitReply.Swap(nil); outcome != nil {
			return lostReplyTx{tx, *outcome}, nil
		}
	}
	return tx, err
}

var errDeadlock = errors.New("deadlock")

func (s faultyStore) Classify(err error) runtime.Failure {
	if errors.Is(err, errDeadlock) {
		return runtime.Conflict
	}
	return s.Store.Classify(err)
}

type lostReplyTx struct {
	runtime.Tx
	outcome func(runtime.Tx)
}

func (tx lostReplyTx) Commit() error {
	tx.outcome(tx.Tx)
	return errInjected
}

type cluster struct {
	*testing.T
	ctx     context.Context
	plan    *runtime.Table
	url     string
	servers []*server
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// newCluster starts three servers on SQLite and an embedded JetStream.
func newCluster(t *testing.T, tune ...func(*runtime.Config)) *cluster {
	t.Helper()
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	belt := must(jetstream.Serve(jetstream.ServerConfig{Dir: t.TempDir()}))
	t.Cleanup(func() { belt.Close() })
	c := &cluster{T: t, ctx: ctx, plan: testPlan(), url: belt.URL()}
	for i := range runtime.Server(c.plan.Servers) {
		s := c.newServer(i, "elia")
		for _, change := range tune {
			change(&s.config)
		}
		c.start(s)
		c.servers = append(c.servers, s)
	}
	return c
}

func (c *cluster) dial(stream string) runtime.Log {
	log := must(jetstream.Dial(jetstream.Config{URL: c.url, Stream: stream}))
	c.Cleanup(func() { log.Close() })
	return log
}

func (c *cluster) newServer(number runtime.Server, stream string) *server {
	store := must(sqlite.Open(filepath.Join(c.TempDir(), "data.db")))
	c.Cleanup(func() { store.Close() })
	must(store.DB().ExecContext(c.ctx, testSchema))
	s := &server{db: store.DB()}
	s.config = runtime.Config{
		Table: c.plan, Server: number, Store: faultyStore{store, s}, Log: faultyLog{c.dial(stream), s},
		Patience: 100 * time.Millisecond, Logger: slog.New(slog.DiscardHandler),
	}
	return s
}

func (c *cluster) start(s *server) {
	node := must(runtime.Start(c.ctx, s.config))
	s.Node = node
	c.Cleanup(func() { s.crash(node) })
}

// crash ends a node without telling the log.
func (s *server) crash(node *runtime.Node) {
	s.dropAppends.Store(true)
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	_ = node.Stop(ended) // it reports that it could not leave
	<-node.Done()
	s.dropAppends.Store(false)
}

func statement(query string, args ...any) runtime.Operation {
	return func(ctx context.Context, tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, query, args...)
		return err
	}
}

var increment = statement("UPDATE stock SET n = n + 1")

// restock runs a global operation that must succeed.
func (c *cluster) restock(server int, options ...runtime.Option) runtime.Reply {
	c.Helper()
	reply, err := c.servers[server].Run(c.ctx, c.plan.Route(restockTx), increment, options...)
	if err != nil {
		c.Fatal(err)
	}
	return reply
}

// expect checks the result of a query on each server in turn, once it has reached a position.
func (c *cluster) expect(after runtime.Position, query string, want ...int) {
	c.Helper()
	for i := range want {
		var got int
		_, err := c.servers[i].Run(c.ctx, c.plan.Route(readTx), func(ctx context.Context, tx *sql.Tx) error {
			return tx.QueryRowContext(ctx, query).Scan(&got)
		}, runtime.After(after))
		if err != nil || got != want[i] {
			c.Errorf("server %d: %s gives %d, %v; want %d", i, query, got, err, want[i])
		}
	}
}

const stock = "SELECT n FROM stock"

func (s *server) count(table string) (n int) {
	if err := s.db.QueryRow(fmt.Sprint("SELECT COUNT(*) FROM ", table)).Scan(&n); err != nil {
		panic(err)
	}
	return n
}

func (c *cluster) eventually(what string, holds func() bool) {
	c.Helper()
	for !holds() {
		if time.Sleep(5 * time.Millisecond); c.ctx.Err() != nil {
			c.Fatal("it never happened that " + what)
		}
	}
}

// background runs an operation and delivers its error.
func (c *cluster) background(ctx context.Context, server int, do runtime.Operation, options ...runtime.Option) <-chan error {
	result, node := make(chan error, 1), c.servers[server].Node
	go func() {
		_, err := node.Run(ctx, c.plan.Route(restockTx), do, options...)
		result <- err
	}()
	return result
}

// hold makes a server keep the token until the returned function is called, which commits an increment.
func (c *cluster) hold(server int) (release func() error) {
	running, proceed := make(chan struct{}), make(chan struct{})
	result := c.background(c.ctx, server, func(ctx context.Context, tx *sql.Tx) error {
		close(running)
		select {
		case <-proceed:
		case <-c.ctx.Done():
		}
		return increment(ctx, tx)
	})
	<-running
	return func() error {
		close(proceed)
		return <-result
	}
}

func (c *cluster) wantError(err, want error) {
	c.Helper()
	if !errors.Is(err, want) {
		c.Errorf("got %v, want %v", err, want)
	}
}
