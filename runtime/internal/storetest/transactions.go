package storetest

import (
	"context"
	"errors"
	"fmt"
	"time"

	"elia/runtime"
)

const (
	simple    = "CREATE TABLE t (id $id, n INT UNIQUE)"
	simpleRow = "INSERT INTO t VALUES (1, 1)"
	allSimple = "SELECT * FROM t"
)

func prepareRepeats(s *suite) {
	origin, replica := s.pair(simple)
	origin.write("INSERT INTO elia_own VALUES (7)")
	s.must(origin.Prepare(s.Context(), origin.setup))
	origin.expect("SELECT * FROM elia_own", "7")
	replica.apply(origin.capture(simpleRow), origin.capture("UPDATE t SET n = 2"))
	replica.expect(allSimple, "1 2")
	if origin.Kind() == "" || origin.Kind() != replica.Kind() {
		s.Errorf("kinds %q and %q", origin.Kind(), replica.Kind())
	}
}

func readOnlyCannotWrite(s *suite) {
	one := s.start(0, simple, simpleRow)
	for _, write := range []string{"INSERT INTO t VALUES (2, 2)", "UPDATE t SET n = 2", "DELETE FROM t"} {
		tx := one.begin(runtime.ReadOnly)
		one.exec(tx, allSimple, "!"+write)
		_ = tx.Commit() // a store may take the refusal as the end
	}
	one.write("INSERT INTO t VALUES (3, 3)")
	one.expect(allSimple, "1 1; 3 3")
}

func onlyCommitCommits(s *suite) {
	one := s.start(0, simple)
	for _, mode := range []runtime.Mode{runtime.ReadWrite, runtime.Capture} {
		tx := one.begin(mode)
		one.exec(tx, simpleRow)
		if tx.SQL().Commit() == nil || tx.Commit() == nil {
			s.Error("an operation committed its own transaction")
		}

		tx = one.begin(mode)
		one.exec(tx, simpleRow)
		s.must(tx.SQL().Rollback())
		if tx.Commit() == nil {
			s.Error("a transaction committed after the operation had rolled it back")
		}

		tx = one.begin(mode)
		one.exec(tx, simpleRow)
		tx.Rollback()
		tx.Rollback()
	}
	one.expect(allSimple, "")
	if changes := one.capture(); len(changes) > 0 {
		s.Errorf("the next transaction inherited the changes %q", changes)
	}
}

func transactionEndsWithContext(s *suite) {
	one := s.start(0, simple)
	ctx, cancel := context.WithCancel(s.Context())
	defer cancel()
	tx, err := one.Begin(ctx, runtime.Capture)
	s.must(err)
	one.exec(tx, "INSERT INTO t VALUES (1, 5)")
	cancel()
	one.write(simpleRow) // needs the lock that tx held
	if tx.Commit() == nil {
		s.Error("a transaction committed after its context had ended")
	}
	if _, err := one.Begin(ctx, runtime.ReadOnly); !errors.Is(err, context.Canceled) {
		s.Errorf("Begin with an ended context: %v", err)
	}
	one.expect(allSimple, "1 1")
}

// A reader on a snapshot would let the writer pass, and then come to commit after it.
func readersHoldTheirLocks(s *suite) {
	one := s.start(0, simple, simpleRow)
	reader := one.begin(runtime.ReadOnly)
	one.exec(reader, "SELECT n FROM t WHERE id = 1")
	written := make(chan error, 1)
	go func() {
		tx, err := one.Begin(s.Context(), runtime.ReadWrite)
		if err == nil {
			_, err = tx.SQL().Exec("UPDATE t SET n = 2 WHERE id = 1")
			err = errors.Join(err, tx.Commit())
		}
		written <- err
	}()
	select {
	case err := <-written:
		s.Fatalf("the writer did not wait for the reader: error %v", err)
	case <-time.After(150 * time.Millisecond):
	}
	s.must(reader.Commit())
	s.must(<-written)
	one.expect(allSimple, "1 2")
}

func duplicatesAreClassified(s *suite) {
	one := s.start(0, simple, simpleRow)
	tx := one.begin(runtime.ReadWrite)
	for statement, want := range map[string]runtime.Failure{
		"INSERT INTO t VALUES (1, 2)": runtime.DuplicateKey,
		"INSERT INTO t VALUES (2, 1)": runtime.DuplicateKey,
		"SELECT * FROM missing":       runtime.OtherFailure,
	} {
		_, err := tx.SQL().Exec(statement)
		if got := one.Classify(fmt.Errorf("wrapped: %w", err)); err == nil || got != want {
			s.Errorf("%s: error %v is of kind %d, want %d", statement, err, got, want)
		}
	}
	s.must(tx.Err())
}

func idsHaveTheServersRemainder(s *suite) {
	var all []*server
	for number := range runtime.Server(servers) {
		all = append(all, s.start(number, simple, "INSERT INTO t VALUES (4, NULL)"))
	}
	used := map[int64]bool{4: true}
	generate := func(on *server, tx runtime.Tx) {
		result, err := tx.SQL().Exec("INSERT INTO t (n) VALUES (-1)")
		s.must(err)
		id, err := result.LastInsertId()
		s.must(err)
		var stored int64
		s.must(tx.SQL().QueryRow("SELECT id FROM t WHERE n = -1").Scan(&stored))
		if id != stored || id%servers != int64(on.setup.Server) || used[id] {
			s.Fatalf("server %d reports id %d for row %d, after %v", on.setup.Server, id, stored, used)
		}
		used[id] = true
		on.exec(tx, "UPDATE t SET n = NULL WHERE n = -1")
	}
	for _, number := range []int{0, 1, 2, 2, 1, 0, 0, 2} {
		origin := all[number]
		tx := origin.begin(runtime.ReadWrite)
		generate(origin, tx)
		origin.exec(tx, "DELETE FROM t") // ids must not come back
		s.must(tx.Commit())

		tx = origin.begin(runtime.Capture)
		generate(origin, tx)
		generate(origin, tx)
		changes := origin.finish(tx)
		for _, replica := range all {
			if replica != origin {
				replica.apply(changes)
			}
		}
	}

	// A store may refuse to generate several ids at once.
	tx := all[1].begin(runtime.ReadWrite)
	_, _ = tx.SQL().Exec("INSERT INTO t (n) VALUES (1), (2), (3)")
	_ = tx.Commit()
	all[1].expect("SELECT * FROM t WHERE n > 0 AND id % 3 <> 1", "")
}
