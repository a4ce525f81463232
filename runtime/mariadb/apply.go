package mariadb

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"elia/runtime"
	"elia/runtime/internal/rowchange"
)

const (
	// batchBytes is about the most that a statement spells out. Larger values are sent as parameters,
	// which costs a round trip but does not double their size.
	batchBytes = 64 << 10
	batchRows  = 200
)

// Apply dooms the transaction if it fails, since a part of the changes may have been made.
func (t *tx) Apply(ctx context.Context, encoded []byte) error {
	if t.mode != runtime.Replay {
		return errors.New("mariadb: only a Replay transaction applies changes")
	}
	if err := t.apply(ctx, encoded); err != nil {
		return t.doom(fmt.Errorf("mariadb: apply changes: %w", err))
	}
	return nil
}

func (t *tx) apply(ctx context.Context, encoded []byte) error {
	changes, err := rowchange.Decode(encoded)
	if err != nil || len(changes) == 0 {
		return err
	}
	if err := t.watch.checkNowAndThen(ctx, t.SQL()); err != nil {
		return err
	}
	for len(changes) > 0 {
		table, done := t.schema.byName[changes[0].Table], 1
		switch {
		case table == nil:
			err = errors.New("this server has no such table")
		case changes[0].Op == rowchange.Update:
			err = t.update(ctx, table, changes[0])
		default:
			done, err = t.batch(ctx, table, changes)
		}
		if err != nil {
			return fmt.Errorf("table %s: %w", changes[0].Table, err)
		}
		changes = changes[done:]
	}
	return nil
}

// batch makes the first change, an insert or a delete, with those like it that follow, and counts them.
func (t *tx) batch(ctx context.Context, table *table, changes []rowchange.Change) (int, error) {
	s, op := statement{table: table}, changes[0].Op
	var rows []string
	for _, change := range changes {
		if change.Op != op || change.Table != table.name || len(rows) == batchRows || s.size > batchBytes {
			break
		}
		if op == rowchange.Insert {
			rows = append(rows, "("+strings.Join(s.values(table.columns, change.Set), ", ")+")")
		} else {
			rows = append(rows, s.match(change.Key))
		}
	}
	name := quote(table.name)
	if op == rowchange.Delete {
		return len(rows), t.run(ctx, &s, fmt.Sprintf("DELETE %s FROM %[1]s FORCE INDEX (%s) WHERE %s",
			name, quote(table.key.name), strings.Join(rows, " OR ")))
	}
	columns := make([]string, len(table.columns))
	for i, c := range table.columns {
		columns[i] = quote(c.name)
	}
	// REPLACE removes each row that holds one of the new row's unique values.
	return len(rows), t.run(ctx, &s, fmt.Sprintf("REPLACE INTO %s (%s) VALUES %s",
		name, strings.Join(columns, ", "), strings.Join(rows, ", ")))
}

func (t *tx) update(ctx context.Context, table *table, change rowchange.Change) error {
	s := statement{table: table}
	var sets []string
	rest := change.Set
	for _, c := range table.columns {
		if len(rest) > 0 && rest[0].Column == c.name {
			sets, rest = append(sets, quote(c.name)+" = "+s.value(c, rest[0].Value)), rest[1:]
		} else if c.onUpdate {
			sets = append(sets, quote(c.name)+" = "+quote(c.name)) // keeps it from being stamped
		}
	}
	if len(rest) > 0 {
		return errOtherColumns
	}
	err := t.run(ctx, &s, fmt.Sprintf("UPDATE %s SET %s WHERE %s", quote(table.name), strings.Join(sets, ", "), s.match(change.Key)))
	if classify(err) == runtime.DuplicateKey {
		return t.displace(ctx, table, change)
	}
	return err
}

// displace makes an update that a stale row is in the way of. It inserts the updated row afresh, which
// leaves it to the database to find that row, whatever prefixes or expressions its unique keys have.
func (t *tx) displace(ctx context.Context, table *table, change rowchange.Change) error {
	s := statement{table: table}
	query := fmt.Sprintf("SELECT CONCAT(%s) FROM %s r WHERE %s FOR UPDATE",
		cellsOf(table.columns, "r"), quote(table.name), s.match(change.Key))
	found, err := fetch(ctx, t.SQL(), query, s.args...)
	if err != nil {
		return err
	}
	if len(found) != 1 {
		return fmt.Errorf("%d rows have the key %v", len(found), change.Key)
	}
	in := cells{rest: found[0][0]}
	row := in.fields(table.columns)
	if err := in.close(); err != nil {
		return err
	}
	for _, field := range change.Set {
		row[slices.Index(table.columns, table.column(field.Column))] = field
	}
	for _, step := range []rowchange.Change{
		{Op: rowchange.Delete, Table: table.name, Key: change.Key},
		{Op: rowchange.Insert, Table: table.name, Set: row},
	} {
		if _, err := t.batch(ctx, table, []rowchange.Change{step}); err != nil {
			return err
		}
	}
	return nil
}

func (t *tx) run(ctx context.Context, s *statement, text string) error {
	if s.err != nil {
		return s.err
	}
	if s.lax {
		text = "/*M! SET STATEMENT sql_mode = '" + laxReplayMode + "' FOR */ " +
			strings.Replace(text, " ", " /*+ SET_VAR(sql_mode = '"+laxReplayMode+"') */ ", 1) // MySQL's way
	}
	return t.exec(ctx, text, s.args...)
}

var errOtherColumns = errors.New("its columns or its key differ from the other server's")

// statement gathers the values of one statement, in the order of its text.
type statement struct {
	table *table
	args  []any
	size  int
	lax   bool // it holds the value that IGNORE stores for an invalid ENUM, which strict mode refuses
	err   error
}

func (s *statement) value(c *column, value rowchange.Value) string {
	s.lax = s.lax || c.dataType == "enum" && value == rowchange.Uint(0)
	text, err := c.literal(value, s.binary)
	if s.err == nil {
		s.err = err
	}
	s.size += len(text)
	return text
}

func (s *statement) binary(value []byte) string {
	if s.size+2*len(value) <= 2*batchBytes {
		return fmt.Sprintf("X'%x'", value)
	}
	s.args, s.size = append(s.args, value), s.size+len(value)
	return "CAST(? AS BINARY)"
}

// values spells fields, which must be exactly those of the columns.
func (s *statement) values(columns []*column, fields []rowchange.Field) []string {
	if !slices.EqualFunc(columns, fields, func(c *column, f rowchange.Field) bool { return c.name == f.Column }) {
		s.err = errOtherColumns
		return nil
	}
	values := make([]string, len(columns))
	for i, c := range columns {
		values[i] = s.value(c, fields[i].Value)
	}
	return values
}

func (s *statement) match(key []rowchange.Field) string {
	terms := s.values(s.table.key.columns, key)
	for i := range terms {
		terms[i] = quote(key[i].Column) + " = " + terms[i]
	}
	return strings.Join(terms, " AND ")
}
