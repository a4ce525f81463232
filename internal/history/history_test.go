package history

import (
	"context"
	"database/sql"
	"errors"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"elia/internal/history/cluster"
	"elia/runtime"
	"elia/runtime/sqlite"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func load(t *testing.T, db *sql.DB, id string) *sql.DB {
	t.Helper()
	for _, statement := range marketSchema(id) {
		_, err := db.Exec(statement)
		must(t, err)
	}
	return db
}

const sqliteID = "INTEGER PRIMARY KEY"

func sqliteStores(t *testing.T) (stores []runtime.Store) {
	t.Helper()
	for range 3 {
		store, err := sqlite.Open(filepath.Join(t.TempDir(), "db"))
		must(t, err)
		t.Cleanup(func() { must(t, store.Close()) })
		load(t, store.DB(), sqliteID)
		stores = append(stores, store)
	}
	return stores
}

func sqliteReference(t *testing.T) *sql.DB {
	t.Helper()
	db, err := sql.Open("sqlite", ":memory:")
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	db.SetMaxOpenConns(1)
	return load(t, db, sqliteID)
}

// session is a cluster that runs the market, and its history.
type session struct {
	*market
	*cluster.Cluster
	History
	t *testing.T
}

func start(t *testing.T, m *market, stores []runtime.Store) *session {
	t.Helper()
	c, err := cluster.Start(t.Context(), &m.Table, stores, t.TempDir())
	must(t, err)
	t.Cleanup(func() { must(t, c.Stop()) })
	return &session{market: m, Cluster: c, t: t}
}

func (s *session) run(server runtime.Server, op Operation, options ...runtime.Option) Record {
	record, err := s.Run(s.t.Context(), s.Nodes[server], op, options...)
	if err != nil {
		s.t.Error(err)
	}
	return record
}

// trade runs concurrent random operations, and then an audit on each server.
func (s *session) trade(seed uint64) {
	const clients, operations = 8, 100
	var running sync.WaitGroup
	for client := range uint64(clients) {
		running.Go(func() {
			random, accounts := rand.New(rand.NewPCG(seed, client)), []int64{1, 2, 3, 4, 5, 6}
			for range operations {
				op := s.random(random, accounts)
				record := s.run(s.Pick(op.Route), op)
				if op.Route.Transaction == &s.Transactions[open] && len(accounts) < 9 {
					accounts = append(accounts, record.IDs...)
				}
			}
		})
	}
	running.Wait()
	s.auditAll()
}

func (s *session) auditAll() {
	must(s.t, s.Settle(s.t.Context()))
	for server := range s.Nodes {
		s.run(runtime.Server(server), s.operation(audit, call{}))
	}
}

func (s *session) expectSerializable(reference *sql.DB) {
	must(s.t, s.Check(s.t.Context(), reference))
	seen := map[string]bool{}
	for _, r := range s.records {
		seen[r.Operation.Route.Transaction.Class.String()+" as "+r.Operation.Route.Class.String()] = true
		seen[string(r.Answer.Refusal)] = true
	}
	for _, want := range []string{
		"commutative as commutative", "local as local", "local/global as local", "local/global as global", "global as global", "too poor",
	} {
		if !seen[want] {
			s.t.Errorf("the history has no case of %q", want)
		}
	}
}

func (s *session) expectDifference() *Difference {
	err := s.Check(s.t.Context(), sqliteReference(s.t))
	difference, ok := errors.AsType[*Difference](err)
	if !ok {
		s.t.Fatalf("got %v, want a difference", err)
	}
	return difference
}

func TestSQLiteClusterIsSerializable(t *testing.T) {
	for seed := range uint64(2) {
		s := start(t, newMarket(), sqliteStores(t))
		s.trade(seed)
		s.expectSerializable(sqliteReference(t))
	}
}

func TestCatchesAGlobalTransactionMarkedLocal(t *testing.T) {
	for _, transaction := range []int{buy, restock} {
		m := newMarket()
		m.Transactions[transaction].Class = runtime.Local
		s := start(t, m, sqliteStores(t))
		s.trade(1)
		t.Log(s.expectDifference())
	}
}

// lossyStore loses the changes of the nth operation that it should apply.
type lossyStore struct {
	runtime.Store
	n       int64
	applied atomic.Int64
}

type lossyTx struct {
	runtime.Tx
	store *lossyStore
}

func (s *lossyStore) Begin(ctx context.Context, mode runtime.Mode) (runtime.Tx, error) {
	tx, err := s.Store.Begin(ctx, mode)
	return lossyTx{tx, s}, err
}

func (tx lossyTx) Apply(ctx context.Context, changes []byte) error {
	if tx.store.applied.Add(1) == tx.store.n {
		return nil
	}
	return tx.Tx.Apply(ctx, changes)
}

func TestCatchesADroppedUpdate(t *testing.T) {
	stores := sqliteStores(t)
	stores[2] = &lossyStore{Store: stores[2], n: 2}
	s := start(t, newMarket(), stores)
	s.run(0, s.operation(restock, call{item: 1}))
	s.run(0, s.operation(restock, call{item: 2}))
	s.auditAll()
	report := s.expectDifference().Error()
	for _, want := range []string{
		"operation 5 of 5 differs: audit(0, 0, 0, 0), local, operation 1 of server 2",
		"in row 2, of 3 against 3:\n" + `  the cluster:  [["2" "2" "0"]]` + "\n" + `  one database: [["2" "3" "0"]]`,
		"restock(0, 0, 2, 0), global",
	} {
		if !strings.Contains(report, want) {
			t.Errorf("the report lacks %q:\n%s", want, report)
		}
	}
}

// A sale is never written again, so no later change can hide its loss.
func TestCatchesADroppedChangeUnderLoad(t *testing.T) {
	stores := sqliteStores(t)
	stores[2] = &lossyStore{Store: stores[2], n: 1}
	s := start(t, newMarket(), stores)
	s.run(1, s.operation(buy, call{account: 1, item: 1, amount: 1}))
	s.trade(1)
	t.Log(s.expectDifference())
}

func TestRepeatsAndFailuresAreNotReplayed(t *testing.T) {
	s := start(t, newMarket(), sqliteStores(t))
	op := s.operation(restock, call{item: 1})
	s.run(0, op, runtime.WithID("once"))
	s.run(1, op, runtime.WithID("once"))
	op.Do = func(tx *Tx) (Rows, error) { return tx.Query("SELECT * FROM missing") }
	if _, err := s.Run(t.Context(), s.Nodes[0], op); err == nil || s.Len() != 1 {
		t.Errorf("error %v, with %d operations recorded", err, s.Len())
	}
	s.auditAll()
	must(t, s.Check(t.Context(), sqliteReference(t)))

	s.records = append(s.records, s.records[0])
	if err := s.Check(t.Context(), sqliteReference(t)); err == nil || !strings.Contains(err.Error(), "same place") {
		t.Errorf("two operations in one place: %v", err)
	}
}

func TestCatchesADifferentNumberOfInserts(t *testing.T) {
	m := newMarket()
	for _, ids := range [][]int64{{}, {3, 6}} {
		s := &session{t: t}
		s.records = []Record{{Operation: m.operation(visit, call{item: 1}), Answer: Answer{Rows: Rows{{"3"}}}, IDs: ids}}
		if got := s.expectDifference().Serial.Refusal; !strings.Contains(string(got), "the cluster generated") {
			t.Errorf("with the ids %v: %s", ids, got)
		}
	}
}
