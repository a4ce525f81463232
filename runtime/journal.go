package runtime

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"
)

// This file keeps the runtime's own tables, in SQL that every store accepts. They are in the
// application's database, so that they can commit atomically with its rows:
//
//	elia_server       one row: who this server is (serverrow.go), and the last turn applied and sealed
//	elia_outbox       the records of this server's turns, until every server has applied them
//	elia_operations   the digests of recent operation ids, whose primary key refuses a second run
//
// The outbox is a transactional outbox. A global operation inserts its record in its own transaction,
// so after a crash the record is there exactly if the operation committed.
//
// A commit can outlive the process that sent it, so the outbox needs a fence. Each insert reads the
// column sealed, and so locks it, and inserts nothing if its turn is sealed. Say turn 7 is in doubt:
//
//	UPDATE elia_server SET sealed = 7 …     waits for each transaction that has inserted into turn 7
//	SELECT … FROM elia_outbox … turn = 7    is final, since every later insert finds 7 sealed

// journal runs the statements on those tables.
type journal struct{ store Store }

var journalTables = []string{
	`CREATE TABLE IF NOT EXISTS elia_server (
		id INT NOT NULL PRIMARY KEY, format INT NOT NULL, server INT NOT NULL, servers INT NOT NULL, plan LONGBLOB NOT NULL,
		log BLOB NOT NULL, identity BIGINT NOT NULL, life BIGINT NOT NULL,
		applied BIGINT NOT NULL, checkpoint LONGBLOB, sealed BIGINT NOT NULL)`,
	`CREATE TABLE IF NOT EXISTS elia_outbox (
		turn BIGINT NOT NULL, step BIGINT NOT NULL, piece INT NOT NULL, record LONGBLOB NOT NULL, PRIMARY KEY (turn, step, piece))`,
	`CREATE TABLE IF NOT EXISTS elia_operations (
		id BINARY(32) NOT NULL PRIMARY KEY, committed BIGINT NOT NULL, UNIQUE (committed, id))`,
}

const (
	maxAttempts = 30
	// pieceSize keeps a row of the outbox far below any server's packet limit.
	pieceSize = 512 << 10
	// deleteBatch keeps short the transactions that delete old turns and ids.
	deleteBatch = 200
)

// retryConflicts runs a transaction again after a deadlock, at growing and random intervals.
func retryConflicts(ctx context.Context, store Store, attempt func() error) error {
	for n := 1; ; n++ {
		err := attempt()
		if err == nil || store.Classify(err) != Conflict {
			return err
		}
		if n == maxAttempts {
			return fmt.Errorf("gave up after %d attempts: %w", n, err)
		}
		if !sleep(ctx, rand.N(time.Millisecond<<min(n, 7))) {
			return errors.Join(context.Cause(ctx), err)
		}
	}
}

// transact runs and commits a transaction of the runtime's own, again after each conflict.
func (j *journal) transact(ctx context.Context, mode Mode, do func(Tx) error) error {
	return retryConflicts(ctx, j.store, func() error {
		tx, err := j.store.Begin(ctx, mode)
		if err != nil {
			return err
		}
		defer tx.Rollback()
		if err := do(tx); err != nil {
			return err
		}
		return tx.Commit()
	})
}

func (j *journal) applied(ctx context.Context, tx Tx) (turn uint64, err error) {
	err = tx.SQL().QueryRowContext(ctx, "SELECT applied FROM elia_server WHERE id = 1").Scan(&turn)
	return turn, err
}

func (j *journal) setApplied(ctx context.Context, tx Tx, turn uint64, checkpoint []byte) error {
	_, err := tx.SQL().ExecContext(ctx, "UPDATE elia_server SET applied = ?, checkpoint = ? WHERE id = 1", turn, checkpoint)
	return err
}

// addToOutbox inserts a record, in pieces, unless its turn is sealed.
func (j *journal) addToOutbox(ctx context.Context, tx Outgoing, turn uint64, r record) error {
	for i, piece := range slices.Collect(slices.Chunk(encodeRecords([]record{r}), pieceSize)) {
		n, err := tx.Exec(ctx,
			"INSERT INTO elia_outbox (turn, step, piece, record) SELECT ?, ?, ?, ? FROM elia_server WHERE id = 1 AND sealed < ?",
			turn, r.step, i, piece, turn)
		if err != nil {
			return err
		}
		if n != 1 {
			return fmt.Errorf("turn %d ended before the operation could commit", turn)
		}
	}
	return nil
}

// seal waits for the turn's commits that are under way, bars any more, and returns the records of those that succeeded.
func (j *journal) seal(ctx context.Context, turn uint64) (records []record, err error) {
	err = j.transact(ctx, Replay, func(tx Tx) (err error) {
		_, err = tx.SQL().ExecContext(ctx, "UPDATE elia_server SET sealed = ? WHERE id = 1 AND sealed < ?", turn, turn)
		if err == nil {
			records, err = j.outbox(ctx, tx, turn)
		}
		return err
	})
	return records, err
}

// outbox returns a turn's records in the order of their steps.
func (j *journal) outbox(ctx context.Context, tx Tx, turn uint64) ([]record, error) {
	rows, err := tx.SQL().QueryContext(ctx, "SELECT step, record FROM elia_outbox WHERE turn = ? ORDER BY step, piece", turn)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var steps []uint64
	var all []byte
	for rows.Next() {
		var step uint64
		var piece sql.RawBytes
		if err := rows.Scan(&step, &piece); err != nil {
			return nil, err
		}
		steps, all = append(steps, step), append(all, piece...)
	}
	if err := rows.Err(); err != nil {
		return nil, err
	}
	records, err := decodeRecords(all)
	steps = slices.Compact(steps) // each piece of a record has its step
	if err != nil || len(steps) != len(records) {
		return nil, fmt.Errorf("turn %d in elia_outbox is damaged", turn)
	}
	for i := range records {
		records[i].step = steps[i]
	}
	return records, nil
}

// trim deletes the outbox up to a turn, a few turns at a time.
func (j *journal) trim(ctx context.Context, through uint64) error {
	for more := true; more; {
		err := j.transact(ctx, Replay, func(tx Tx) error {
			var first uint64
			err := tx.SQL().QueryRowContext(ctx, "SELECT turn FROM elia_outbox WHERE turn <= ? ORDER BY turn LIMIT 1", through).Scan(&first)
			more = err == nil
			if more {
				_, err = tx.SQL().ExecContext(ctx, "DELETE FROM elia_outbox WHERE turn <= ?", min(first+deleteBatch, through))
			} else if errors.Is(err, sql.ErrNoRows) {
				return nil
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// recordID stores an operation's id, if it has one, and reports whether it was there already.
func (j *journal) recordID(ctx context.Context, tx Tx, id string) (repeated bool, err error) {
	if id == "" {
		return false, nil
	}
	digest := sha256.Sum256([]byte(id))
	_, err = tx.SQL().ExecContext(ctx, "INSERT INTO elia_operations (id, committed) VALUES (?, ?)", digest[:], time.Now().UnixMilli())
	if err != nil && j.store.Classify(err) == DuplicateKey {
		return true, nil
	}
	return false, err
}

// deleteOldIDs deletes the ids from before a time. It deletes by key, since InnoDB locks the gaps of
// any range that it scans, and inserts of new ids would wait for those.
func (j *journal) deleteOldIDs(ctx context.Context, before time.Time) error {
	for {
		var ids [][]byte
		err := j.transact(ctx, ReadOnly, func(tx Tx) (err error) {
			ids, err = oldIDs(ctx, tx, before)
			return err
		})
		if err != nil || len(ids) == 0 {
			return err
		}
		err = j.transact(ctx, Replay, func(tx Tx) error {
			for _, id := range ids {
				if _, err := tx.SQL().ExecContext(ctx, "DELETE FROM elia_operations WHERE id = ?", id); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
}

func oldIDs(ctx context.Context, tx Tx, before time.Time) (ids [][]byte, err error) {
	rows, err := tx.SQL().QueryContext(ctx, "SELECT id FROM elia_operations WHERE committed < ? ORDER BY committed LIMIT ?", before.UnixMilli(), deleteBatch)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var id []byte
		if err := rows.Scan(&id); err != nil {
			return nil, err
		}
		ids = append(ids, id)
	}
	return ids, rows.Err()
}
