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
	// minPacket is the least max_allowed_packet under which every such statement fits.
	minPacket = 1 << 20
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
		case changes[0].Op == rowchange.Delete:
			done, err = t.remove(ctx, table, alike(changes))
		default:
			done, err = t.insert(ctx, table, alike(changes))
		}
		if err != nil {
			return fmt.Errorf("table %s: %w", changes[0].Table, err)
		}
		changes = changes[done:]
	}
	return nil
}

// alike returns the first change with those that follow it and may share its statement.
func alike(changes []rowchange.Change) []rowchange.Change {
	first, n := changes[0], 1
	for n < min(len(changes), batchRows) && changes[n].Op == first.Op && changes[n].Table == first.Table {
		n++
	}
	return changes[:n]
}

// remove deletes the first row, or more, and counts them. For several keys the optimizer may scan
// the table, and so wait for unrelated local operations; only a full batch is worth that.
func (t *tx) remove(ctx context.Context, table *table, changes []rowchange.Change) (int, error) {
	if len(changes) < batchRows {
		changes = changes[:1]
	}
	s := statement{table: table}
	keys := s.rows(changes, func(change rowchange.Change) string { return s.match(change.Key) })
	return len(keys), t.run(ctx, &s, "DELETE FROM "+quote(table.name)+" WHERE "+strings.Join(keys, " OR "))
}

// insert inserts the first row, or more, and counts them.
func (t *tx) insert(ctx context.Context, table *table, changes []rowchange.Change) (int, error) {
	s := statement{table: table}
	rows := s.rows(changes, func(change rowchange.Change) string {
		return "(" + strings.Join(s.values(table.columns, change.Set), ", ") + ")"
	})
	columns := make([]string, len(table.columns))
	for i, c := range table.columns {
		columns[i] = quote(c.name)
	}
	// REPLACE removes each row that holds one of the new row's unique values.
	return len(rows), t.run(ctx, &s, fmt.Sprintf("REPLACE INTO %s (%s) VALUES %s",
		quote(table.name), strings.Join(columns, ", "), strings.Join(rows, ", ")))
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
	if _, err := t.remove(ctx, table, []rowchange.Change{change}); err != nil {
		return err
	}
	_, err = t.insert(ctx, table, []rowchange.Change{{Set: row}})
	return err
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
	table    *table
	args     []any
	size     int
	repaired int  // the part of size that went to [repairs]
	lax      bool // it holds the value that IGNORE stores for an invalid ENUM, which strict mode refuses
	err      error
}

// rows spells as many of the changes as fit.
func (s *statement) rows(changes []rowchange.Change, spell func(rowchange.Change) string) []string {
	var rows []string
	for len(rows) < len(changes) && s.size <= batchBytes {
		row := spell(changes[len(rows)])
		rows, s.size = append(rows, row), s.size+len(row) // counts values twice, but also the names between them
	}
	return rows
}

func (s *statement) value(c *column, value rowchange.Value) string {
	s.lax = s.lax || c.dataType == "enum" && value == rowchange.Uint(0)
	text, err := c.literal(value, s.binary)
	if document, ok := value.Any().([]byte); ok && c.form == jsonForm {
		var arguments string
		if arguments, err = repairs(document, maxRepairs-s.repaired); arguments != "" {
			text, s.repaired = "JSON_REPLACE("+text+arguments+")", s.repaired+len(arguments)
		}
	}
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
	return "CONVERT(? USING binary)" // around a CAST, MariaDB would still check the bytes as UTF-8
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
	for i, value := range terms {
		if value == negativeZero && s.table.key.columns[i].dataType == "float" {
			value = "0"
		}
		terms[i] = quote(key[i].Column) + " = " + value
	}
	return strings.Join(terms, " AND ")
}
