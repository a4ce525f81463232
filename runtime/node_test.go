package runtime_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"elia/runtime"
)

const notes = "SELECT COUNT(*) FROM notes"

var addNote = statement("INSERT INTO notes (body) VALUES ('x')")

func TestOnlyGlobalOperationsAreShipped(t *testing.T) {
	c := newCluster(t)
	for _, route := range []runtime.Route{
		c.plan.Route(noteTx, runtime.Int(1)),
		c.plan.Route(bidTx, runtime.Int(1), runtime.Int(4)), // both route to server 1
		c.plan.Route(bidTx, runtime.Int(1), runtime.Int(2)),
	} {
		must(c.servers[1].Run(c.ctx, route, addNote))
	}
	c.expect(c.servers[1].Position(), notes, 1, 3, 1)
	c.expect(0, "SELECT COUNT(*) FROM notes WHERE id % 3 <> 1", 0, 0, 0)
}

func TestAMisdirectedOperationNamesItsServer(t *testing.T) {
	c := newCluster(t)
	_, err := c.servers[0].Run(c.ctx, c.plan.Route(noteTx, runtime.Int(5)), addNote)
	if wrong, ok := errors.AsType[*runtime.WrongServerError](err); !ok || wrong.Server != 2 {
		t.Errorf("got %v", err)
	}
	forged := c.plan.Route(restockTx)
	forged.Class = runtime.Local
	for _, route := range []runtime.Route{{}, forged, testPlan().Route(restockTx), c.plan.Route(readTx)} {
		if _, err := c.servers[0].Run(c.ctx, route, addNote); err == nil {
			t.Errorf("%+v could write", route)
		}
	}
	c.expect(0, notes, 0, 0, 0)
}

func TestConcurrentGlobalOperationsLoseNoUpdate(t *testing.T) {
	c := newCluster(t)
	var clients sync.WaitGroup
	for i := range 12 {
		clients.Go(func() {
			for range 5 {
				c.wantError(<-c.background(c.ctx, i%3, increment), nil)
			}
		})
	}
	clients.Wait()
	c.expect(c.restock(0).Position, stock, 61, 61, 61)
}

func TestAPositionGivesReadYourWrites(t *testing.T) {
	c := newCluster(t)
	c.servers[1].down.Store(true)
	position := c.restock(0).Position
	short, cancel := context.WithTimeout(c.ctx, 50*time.Millisecond)
	defer cancel()
	_, err := c.servers[1].Run(short, c.plan.Route(readTx), statement("SELECT 1"), runtime.After(position))
	c.wantError(err, context.DeadlineExceeded)
	c.servers[1].down.Store(false)
	c.expect(position, stock, 1, 1, 1)
}

func TestALargeTurnAppliesWhole(t *testing.T) {
	c := newCluster(t)
	reply := must(c.servers[2].Run(c.ctx, c.plan.Route(restockTx), statement("INSERT INTO notes (body) VALUES (?)", make([]byte, 600_000))))
	c.expect(reply.Position, "SELECT length(body) FROM notes", 600_000, 600_000, 600_000)
}

func TestAnIDRunsOnce(t *testing.T) {
	c := newCluster(t)
	first, second := c.restock(0, runtime.WithID("a")), c.restock(1, runtime.WithID("a"))
	if first.Repeated || !second.Repeated || second.Position < first.Position {
		t.Errorf("replies %+v and %+v", first, second)
	}
	c.expect(second.Position, stock, 1, 1, 1)
	// The same id is new to another transaction, and a failed attempt does not use it up.
	local := c.plan.Route(noteTx, runtime.Int(0))
	_, err := c.servers[0].Run(c.ctx, local, func(context.Context, *sql.Tx) error { return errInjected }, runtime.WithID("a"))
	c.wantError(err, errInjected)
	for range 2 {
		must(c.servers[0].Run(c.ctx, local, addNote, runtime.WithID("a")))
	}
	c.expect(0, notes, 1)
}

func TestOldIDsAreForgotten(t *testing.T) {
	c := newCluster(t, func(config *runtime.Config) { config.RememberIDs = 500 * time.Millisecond })
	s := c.servers[0]
	must(s.db.Exec("WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 450) INSERT INTO elia_operations SELECT randomblob(32), i FROM n"))
	must(s.db.Exec("INSERT INTO elia_operations VALUES (x'00', ?)", time.Now().Add(time.Hour).UnixMilli()))
	c.eventually("only the young id is left", func() bool { return s.count("elia_operations") == 1 })
}

func TestADeadlockRunsTheOperationAgain(t *testing.T) {
	c := newCluster(t)
	for _, route := range []runtime.Route{c.plan.Route(noteTx, runtime.Int(0)), c.plan.Route(restockTx)} {
		attempts := 0
		must(c.servers[0].Run(c.ctx, route, func(ctx context.Context, tx *sql.Tx) error {
			if attempts++; attempts < 3 {
				return errors.Join(addNote(ctx, tx), errDeadlock)
			}
			return addNote(ctx, tx)
		}))
	}
	c.expect(c.servers[0].Position(), notes, 2, 1, 1)
}

func TestTheQueueIsBoundedAndCanBeLeft(t *testing.T) {
	c := newCluster(t, func(config *runtime.Config) { config.MaxQueue = 1 })
	release := c.hold(0)
	impatient, cancel := context.WithCancel(c.ctx)
	first, second := c.background(impatient, 1, increment), c.background(impatient, 1, increment)
	select {
	case err := <-first:
		c.wantError(err, runtime.ErrQueueFull)
		first = second
	case err := <-second:
		c.wantError(err, runtime.ErrQueueFull)
	}
	must(c.servers[1].Run(c.ctx, c.plan.Route(noteTx, runtime.Int(1)), addNote))
	cancel()
	c.wantError(<-first, context.Canceled)
	c.wantError(release(), nil)
	c.expect(c.restock(1).Position, stock, 2, 2, 2)
}

func TestAnOperationThatHangsOrPanicsGivesUpTheToken(t *testing.T) {
	c := newCluster(t, func(config *runtime.Config) {
		if config.Server == 0 {
			config.GlobalTimeout = 300 * time.Millisecond
		}
	})
	release := c.hold(0)
	c.restock(1)
	c.wantError(release(), runtime.ErrGlobalTimeout)
	func() {
		defer func() {
			if recover() == nil {
				t.Error("the panic was swallowed")
			}
		}()
		must(c.servers[2].Run(c.ctx, c.plan.Route(restockTx), func(ctx context.Context, tx *sql.Tx) error { panic(increment(ctx, tx) == nil) }))
	}()
	c.expect(c.restock(1).Position, stock, 2, 2, 2)
}

func TestASlowTurnLetsTheOthersIn(t *testing.T) {
	c := newCluster(t, func(config *runtime.Config) { config.MaxParallel = 1 })
	release := c.hold(1)
	var slow []<-chan error
	for range 20 {
		slow = append(slow, c.background(c.ctx, 0, func(ctx context.Context, tx *sql.Tx) error {
			time.Sleep(60 * time.Millisecond)
			return increment(ctx, tx)
		}))
	}
	time.Sleep(100 * time.Millisecond)
	c.wantError(release(), nil)
	var seen int
	c.wantError(<-c.background(c.ctx, 2, func(ctx context.Context, tx *sql.Tx) error { return tx.QueryRowContext(ctx, stock).Scan(&seen) }), nil)
	if seen > 15 {
		t.Errorf("server 2 waited for %d operations", seen)
	}
	for _, result := range slow {
		c.wantError(<-result, nil)
	}
	c.expect(c.servers[0].Position(), stock, 21, 21, 21)
}

func TestAGlobalReaderSeesEveryAcknowledgedWrite(t *testing.T) {
	c := newCluster(t)
	c.restock(0)
	var seen int
	must(c.servers[1].Run(c.ctx, c.plan.Route(auditTx), func(ctx context.Context, tx *sql.Tx) error { return tx.QueryRowContext(ctx, stock).Scan(&seen) }))
	if seen != 1 {
		t.Errorf("it saw %d", seen)
	}
}

func TestStopHandsTheTokenOn(t *testing.T) {
	c := newCluster(t)
	release := c.hold(0)
	queued, stopped := c.background(c.ctx, 0, increment), make(chan error, 1)
	go func() { stopped <- c.servers[0].Stop(c.ctx) }()
	c.wantError(<-queued, runtime.ErrStopped)
	c.wantError(release(), nil)
	c.wantError(<-stopped, nil)
	_, err := c.servers[0].Run(c.ctx, c.plan.Route(noteTx, runtime.Int(0)), addNote)
	c.wantError(err, runtime.ErrStopped)
	position := c.restock(1).Position
	c.start(c.servers[0])
	c.expect(position, stock, 2, 2, 2)
}

func TestAnIdleClusterIsTrimmedAndQuiet(t *testing.T) {
	c := newCluster(t)
	c.servers[2].down.Store(true)
	c.restock(0)
	time.Sleep(500 * time.Millisecond)
	if c.servers[0].count("elia_outbox") != 1 {
		t.Error("the outbox was trimmed before server 2 had applied it")
	}
	c.servers[2].down.Store(false)
	c.eventually("the outbox is empty", func() bool { return c.servers[0].count("elia_outbox") == 0 })
	c.wantError(c.servers[0].config.Log.Read(c.ctx, 1, func(uint64, []byte) {}), runtime.ErrLogMismatch)
	appends := func() string {
		return fmt.Sprint(c.servers[0].appends.Load(), c.servers[1].appends.Load(), c.servers[2].appends.Load())
	}
	c.eventually("nobody appends", func() bool {
		before := appends()
		time.Sleep(500 * time.Millisecond)
		return appends() == before
	})
}
