package history

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Difference is the first operation that a single database answers differently.
type Difference struct {
	// Index is its place in the serial order, from 0, among Total operations.
	Index, Total int
	Record       Record
	Serial       Answer
	// Writes are the last operations before it that may have written, in order.
	Writes []Record
}

const writesShown = 5

func (d *Difference) Error() string {
	var text strings.Builder
	fmt.Fprintf(&text, "operation %d of %d differs: %s\n", d.Index+1, d.Total, describe(d.Record))
	cluster, serial := d.Record.Answer, d.Serial
	if len(cluster.Rows) > 1 && len(serial.Rows) > 1 {
		row := 0
		for row < min(len(cluster.Rows), len(serial.Rows)) && slices.Equal(cluster.Rows[row], serial.Rows[row]) {
			row++
		}
		fmt.Fprintf(&text, "  in row %d, of %d against %d:\n", row+1, len(cluster.Rows), len(serial.Rows))
		cluster.Rows, serial.Rows = cluster.Rows[row:min(row+1, len(cluster.Rows))], serial.Rows[row:min(row+1, len(serial.Rows))]
	}
	fmt.Fprintf(&text, "  the cluster:  %s\n  one database: %s", cluster, serial)
	if len(d.Writes) > 0 {
		text.WriteString("\n  the last writes before it:")
	}
	for _, write := range d.Writes {
		text.WriteString("\n    " + describe(write))
	}
	return text.String()
}

func describe(r Record) string {
	return fmt.Sprintf("%s, %s, %s", r.Operation, r.Operation.Route.Class, r.Reply.Order)
}

// Check replays the history on db, which must hold what each server held at the start. It returns
// a [*Difference] for the first answer that differs, and other errors if it cannot tell.
func (h *History) Check(ctx context.Context, db *sql.DB) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.unconfirmed != nil {
		return fmt.Errorf("the history is incomplete: %w", h.unconfirmed)
	}
	slices.SortFunc(h.records, func(a, b Record) int { return a.Reply.Order.Compare(b.Reply.Order) })
	var writes []Record
	for i, record := range h.records {
		if i > 0 && record.Reply.Order == h.records[i-1].Reply.Order {
			return fmt.Errorf("%s claims the same place as %s", describe(record), h.records[i-1].Operation)
		}
		serial, err := replay(ctx, db, record)
		if err != nil {
			return fmt.Errorf("cannot replay operation %d of %d: %s: %w", i+1, len(h.records), describe(record), err)
		}
		if serial.Refusal != record.Answer.Refusal || !slices.EqualFunc(serial.Rows, record.Answer.Rows, slices.Equal) {
			return &Difference{i, len(h.records), record, serial, writes}
		}
		if !record.Operation.Route.Transaction.ReadOnly && serial.Refusal == "" {
			writes = append(writes[max(0, len(writes)+1-writesShown):], record)
		}
	}
	return nil
}

func replay(ctx context.Context, db *sql.DB, record Record) (Answer, error) {
	raw, err := db.BeginTx(ctx, nil)
	if err != nil {
		return Answer{}, err
	}
	// The transaction ends with ctx. Its statements need not watch it too, which is slow.
	tx := &Tx{ctx: context.WithoutCancel(ctx), sql: raw, ids: record.IDs, replay: true}
	rows, err := record.Operation.Do(tx)
	if err == nil && len(tx.ids) > 0 {
		err = Refusal(fmt.Sprintf("it inserts no rows for the ids %v that the cluster generated", tx.ids))
	}
	if refusal, ok := errors.AsType[Refusal](err); ok {
		return Answer{Refusal: refusal}, raw.Rollback()
	}
	if err != nil {
		return Answer{}, errors.Join(err, raw.Rollback())
	}
	return Answer{Rows: rows}, raw.Commit()
}
