package history

import (
	"context"
	"database/sql"
	"errors"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"elia/runtime"
	"elia/test/history/cluster"
	"elia/test/history/clustertest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func onSQLite(t *testing.T) clustertest.Databases {
	t.Helper()
	return clustertest.SQLite(t, loadMarket("INTEGER PRIMARY KEY"))
}

// session is a cluster that runs the market, and its history.
type session struct {
	*market
	*cluster.Cluster
	History
	single *sql.DB
	t      *testing.T
}

func start(t *testing.T, m *market, databases clustertest.Databases) *session {
	t.Helper()
	return &session{market: m, Cluster: databases.Start(t, &m.Table), single: databases.Single, t: t}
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

func (s *session) expectSerializable() {
	must(s.t, s.Check(s.t.Context(), s.single))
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
	err := s.Check(s.t.Context(), s.single)
	difference, ok := errors.AsType[*Difference](err)
	if !ok {
		s.t.Fatalf("got %v, want a difference", err)
	}
	return difference
}

func TestSQLiteClusterIsSerializable(t *testing.T) {
	s := start(t, newMarket(), onSQLite(t))
	s.trade(0)
	s.expectSerializable()
}

func TestMariaDBClusterIsSerializable(t *testing.T) {
	s := start(t, newMarket(), clustertest.MariaDB(t, loadMarket("BIGINT AUTO_INCREMENT PRIMARY KEY")))
	s.trade(2)
	s.expectSerializable()
}

// Each server then counts only its own sales, which the closing audits are sure to show.
func TestCatchesAGlobalTransactionMarkedLocal(t *testing.T) {
	m := newMarket()
	m.Transactions[buy].Class = runtime.Local
	s := start(t, m, onSQLite(t))
	s.trade(1)
	t.Log(s.expectDifference())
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
	databases := onSQLite(t)
	databases.Stores[2] = &lossyStore{Store: databases.Stores[2], n: 2}
	s := start(t, newMarket(), databases)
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
	databases := onSQLite(t)
	databases.Stores[2] = &lossyStore{Store: databases.Stores[2], n: 1}
	s := start(t, newMarket(), databases)
	s.run(1, s.operation(buy, call{account: 1, item: 1, amount: 1}))
	s.trade(1)
	t.Log(s.expectDifference())
}

func TestRepeatsAndFailuresAreNotReplayed(t *testing.T) {
	s := start(t, newMarket(), onSQLite(t))
	op := s.operation(restock, call{item: 1})
	s.run(0, op, runtime.WithID("once"))
	s.run(1, op, runtime.WithID("once"))
	op.Do = func(tx *Tx) (Rows, error) { return tx.Query("SELECT * FROM missing") }
	if _, err := s.Run(t.Context(), s.Nodes[0], op); err == nil || s.Len() != 1 {
		t.Errorf("error %v, with %d operations recorded", err, s.Len())
	}
	s.auditAll()
	must(t, s.Check(t.Context(), s.single))

	s.records = append(s.records, s.records[0])
	if err := s.Check(t.Context(), onSQLite(t).Single); err == nil || !strings.Contains(err.Error(), "same place") {
		t.Errorf("two operations in one place: %v", err)
	}
}

func TestCatchesADifferentNumberOfInserts(t *testing.T) {
	m := newMarket()
	for _, ids := range [][]int64{{}, {3, 6}} {
		s := &session{single: onSQLite(t).Single, t: t}
		s.records = []Record{{Operation: m.operation(visit, call{item: 1}), Answer: Answer{Rows: Rows{{"3"}}}, IDs: ids}}
		if got := s.expectDifference().Serial.Refusal; !strings.Contains(string(got), "the cluster generated") {
			t.Errorf("with the ids %v: %s", ids, got)
		}
	}
}
