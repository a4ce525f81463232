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

// journal keeps the runtime's own tables, in SQL that every store accepts. docs/belt.md describes them.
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
	// forgetBatch keeps short the time for which old ids are locked.
	forgetBatch = 200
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
		if !pause(ctx, rand.N(time.Millisecond<<min(n, 7))) {
			return errors.Join(context.Cause(ctx), err)
		}
	}
}

// write runs and commits a transaction of the runtime's own.
func (j *journal) write(ctx context.Context, mode Mode, do func(Tx) error) error {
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

func (j *journal) advance(ctx context.Context, tx Tx, turn uint64, checkpoint []byte) error {
	_, err := tx.SQL().ExecContext(ctx, "UPDATE elia_server SET applied = ?, checkpoint = ? WHERE id = 1", turn, checkpoint)
	return err
}

// post puts a record in the outbox. Reading the seal locks it until the transaction ends.
func (j *journal) post(ctx context.Context, tx Tx, turn uint64, r record) error {
	for i, piece := range slices.Collect(slices.Chunk(encodeRecords([]record{r}), pieceSize)) {
		result, err := tx.SQL().ExecContext(ctx,
			"INSERT INTO elia_outbox (turn, step, piece, record) SELECT ?, ?, ?, ? FROM elia_server WHERE id = 1 AND sealed < ?",
			turn, r.step, i, piece, turn)
		if err != nil {
			return err
		}
		if n, err := result.RowsAffected(); err != nil || n != 1 {
			return errors.Join(err, fmt.Errorf("turn %d ended before the operation could commit", turn))
		}
	}
	return nil
}

// seal waits for the turn's commits that are under way, bars any more, and returns what it holds.
func (j *journal) seal(ctx context.Context, turn uint64) (records []record, err error) {
	err = j.write(ctx, Replay, func(tx Tx) (err error) {
		if _, err = tx.SQL().ExecContext(ctx, "UPDATE elia_server SET sealed = ? WHERE id = 1 AND sealed < ?", turn, turn); err == nil {
			records, err = j.outbox(ctx, tx, turn)
		}
		return err
	})
	return records, err
}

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
	if steps = slices.Compact(steps); err != nil || len(steps) != len(records) {
		return nil, fmt.Errorf("turn %d in elia_outbox is damaged", turn)
	}
	for i := range records {
		records[i].step = steps[i]
	}
	return records, nil
}

func (j *journal) trim(ctx context.Context, through uint64) error {
	return j.write(ctx, Replay, func(tx Tx) error {
		_, err := tx.SQL().ExecContext(ctx, "DELETE FROM elia_outbox WHERE turn <= ?", through)
		return err
	})
}

// remember stores an operation's id, if it has one, and reports whether it was there already.
func (j *journal) remember(ctx context.Context, tx Tx, id string) (repeated bool, err error) {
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

// forget deletes the ids from before a time, oldest first.
func (j *journal) forget(ctx context.Context, before time.Time) error {
	for limit := int64(0); limit < before.UnixMilli(); {
		err := j.write(ctx, Replay, func(tx Tx) error {
			err := tx.SQL().QueryRowContext(ctx, "SELECT committed FROM elia_operations WHERE committed < ? ORDER BY committed LIMIT 1 OFFSET ?",
				before.UnixMilli(), forgetBatch).Scan(&limit)
			if errors.Is(err, sql.ErrNoRows) {
				limit, err = before.UnixMilli(), nil
			}
			if err == nil {
				_, err = tx.SQL().ExecContext(ctx, "DELETE FROM elia_operations WHERE committed <= ?", limit)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
