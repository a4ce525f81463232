package sqlite

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"elia/runtime"
	"elia/runtime/internal/rowchange"
)

// dropTriggers drops the application's triggers until Commit, since the driver cannot switch them
// off. DDL is transactional, so neither a crash nor another connection finds them missing.
func (tx *transaction) dropTriggers(ctx context.Context) error {
	var names []string
	var name, definition string
	// Triggers fire in an order that follows from that of their creation.
	const query = "SELECT name, sql FROM main.sqlite_schema WHERE type = 'trigger' ORDER BY rowid"
	err := eachRow(ctx, tx.SQL(), query, []any{&name, &definition}, func() {
		names, tx.triggers = append(names, name), append(tx.triggers, definition)
	})
	for _, name := range names {
		if err == nil {
			err = tx.exec(ctx, "DROP TRIGGER main."+identifier(name))
		}
	}
	return err
}

// Apply implements [runtime.Tx]. After an error the transaction cannot commit.
func (tx *transaction) Apply(ctx context.Context, encoded []byte) error {
	if err := tx.apply(ctx, encoded); err != nil {
		tx.Fail(fmt.Errorf("sqlite: apply: %w", err))
	}
	return tx.Err()
}

func (tx *transaction) apply(ctx context.Context, encoded []byte) error {
	if tx.mode != runtime.Replay {
		return errors.New("only a Replay transaction applies changes")
	}
	changes, err := rowchange.Decode(encoded)
	if err != nil {
		return err
	}
	for _, change := range changes {
		t := tx.tables[change.Table]
		if t == nil {
			return fmt.Errorf("this server has no table %s", change.Table)
		}
		statement, args, err := t.statement(change)
		if err == nil {
			err = tx.exec(ctx, statement, args...)
		}
		if err != nil {
			return fmt.Errorf("table %s: %w", t.name, err)
		}
	}
	return nil
}

// statement returns the SQL that makes a change. OR REPLACE removes stale rows that are in its way.
func (t *table) statement(change rowchange.Change) (string, []any, error) {
	var names, conditions []string
	var args []any
	for _, field := range change.Set {
		names, args = append(names, identifier(field.Column)), append(args, field.Value.Any())
	}
	keys := slices.DeleteFunc(slices.Clone(t.columns), func(c column) bool { return !c.key })
	if change.Op != rowchange.Insert &&
		!slices.EqualFunc(keys, change.Key, func(c column, f rowchange.Field) bool { return c.name == f.Column }) {
		return "", nil, errors.New("its primary key differs from that on the other server")
	}
	for i, field := range change.Key {
		conditions = append(conditions, identifier(field.Column)+" = ? COLLATE "+identifier(keys[i].collation))
		args = append(args, field.Value.Any())
	}
	target, where := "main."+identifier(t.name), " WHERE "+strings.Join(conditions, " AND ")
	switch change.Op {
	case rowchange.Insert:
		values := " VALUES (?" + strings.Repeat(", ?", len(names)-1) + ")"
		return "INSERT OR REPLACE INTO " + target + " (" + strings.Join(names, ", ") + ")" + values, args, nil
	case rowchange.Update:
		return "UPDATE OR REPLACE " + target + " SET " + strings.Join(names, " = ?, ") + " = ?" + where, args, nil
	default:
		return "DELETE FROM " + target + where, args, nil
	}
}
