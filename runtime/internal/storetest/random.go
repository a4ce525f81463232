package storetest

import (
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"elia/runtime"
)

// Workload is a schema, and statements to run on it at random.
type Workload struct {
	Schema []string
	// Statements may fail. Each # in them becomes a digit from 1 to 6, so that rows often collide.
	Statements []string
	// Compared are the tables, or aliased subqueries, that must be equal after each turn.
	Compared []string
}

// RunRandom ships seeded random transactions of a workload to a replica, and compares the two.
func RunRandom(t *testing.T, open Open, workload Workload) {
	t.Helper()
	workload.run(&suite{T: t, open: open})
}

func randomStatementsLeaveEqualTables(s *suite) {
	Workload{Schema: cascadeSchema, Compared: cascadeTables, Statements: []string{
		"INSERT INTO parent VALUES (#, #, #)",
		"INSERT INTO parent VALUES (#, #, #), (#, NULL, #)",
		"INSERT INTO parent VALUES (#, #, #) " + s.upsert + " n = n + 1",
		"REPLACE INTO parent VALUES (#, #, #)",
		"UPDATE parent SET id = # WHERE id = #",
		"UPDATE parent SET u = 7 - u WHERE id > #",
		"UPDATE parent SET u = #, n = NULL WHERE id = #",
		"DELETE FROM parent WHERE n = #",
		"INSERT INTO child VALUES (#, #, #)",
		"INSERT INTO child SELECT id + #, id, # FROM parent WHERE id <= #",
		"REPLACE INTO child VALUES (#, #, #)",
		"UPDATE child SET id = id + # WHERE parent = #",
		"UPDATE child SET parent = #, n = n + 1 WHERE n <= #",
		"DELETE FROM child WHERE id > # + #",
		"INSERT INTO toy VALUES (#, #, #)",
		"REPLACE INTO toy SELECT #, id, id FROM child",
		"UPDATE toy SET part = # WHERE id = #",
		"DELETE FROM toy WHERE child IS NULL AND id < #",
	}}.run(s)
}

var digit = regexp.MustCompile("#")

func (w Workload) run(s *suite) {
	const turns, transactionsPerTurn = 40, 3
	origin, replica := s.pair(w.Schema...)
	random := rand.New(rand.NewPCG(1, 2))
	statements := append([]string{"SAVEPOINT a", "SAVEPOINT a", "ROLLBACK TO SAVEPOINT a", "RELEASE SAVEPOINT a"}, w.Statements...)
	succeeded := map[string]bool{}
	for range turns {
		var turn [][]byte
		var log []string
		for range transactionsPerTurn {
			tx := origin.begin(runtime.Capture)
			for range 1 + random.IntN(12) {
				pattern := statements[random.IntN(len(statements))]
				statement := digit.ReplaceAllStringFunc(pattern, func(string) string { return strconv.Itoa(1 + random.IntN(6)) })
				if _, err := tx.SQL().Exec(statement); err != nil {
					statement += " -- " + err.Error()
				} else {
					succeeded[pattern] = true
				}
				log = append(log, statement)
			}
			if tx.Err() != nil || random.IntN(10) == 0 {
				tx.Rollback()
				log = append(log, "ROLLBACK")
				continue
			}
			turn, log = append(turn, origin.finish(tx)), append(log, "COMMIT")
		}
		replica.apply(turn...)
		replica.expectCopy(origin, w.Compared...)
		if s.Failed() {
			s.Fatalf("after this turn:\n%s", strings.Join(log, "\n"))
		}
	}
	for _, pattern := range w.Statements {
		if !succeeded[pattern] {
			s.Errorf("%s never succeeded, and so tested nothing", pattern)
		}
	}
}
