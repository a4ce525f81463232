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

// This file makes another server's changes, in their order, on a connection that has foreign keys
// and the application's triggers off.
//
// A replica may lack a row, or hold a stale one, because local operations are never shipped. So no
// change may fail for what it finds:
//
//	insert   REPLACE INTO item (id, stock) VALUES (7, 100), (8, 50)   overwrites stale rows
//	update   UPDATE item SET stock = 99 WHERE id = 7                  sets only the changed columns
//	delete   DELETE FROM item WHERE id = 7                            may find nothing, as may an update
//
// An update that runs into a stale row's unique value is made by a delete and a REPLACE instead.
// Consecutive inserts into one table share a statement, and so do long runs of deletes.

const (
	// batchBytes is about the most bytes of literals in one statement. Larger values are sent as parameters,
	// which costs a round trip but does not double their size.
	batchBytes = 64 << 10
	batchRows  = 200
	// minPacket is the least max_allowed_packet under which every such statement fits.
	minPacket = 1 << 20
)

// Apply keeps the transaction from committing if it fails, since a part of the changes may have been made.
func (t *tx) Apply(ctx context.Context, encoded []byte) error {
	if t.mode != runtime.Replay {
		return errors.New("mariadb: only a Replay transaction applies changes")
	}
	if err := t.apply(ctx, encoded); err != nil {
		return t.abortOn(fmt.Errorf("mariadb: apply changes: %w", err))
	}
	return nil
}

func (t *tx) apply(ctx context.Context, encoded []byte) error {
	changes, err := rowchange.Decode(encoded)
	if err != nil || len(changes) == 0 {
		return err
	}
	if err := t.drift.checkRules(ctx, t.SQL()); err != nil {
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
			done, err = t.deleteRows(ctx, table, nextBatch(changes))
		default:
			done, err = t.insert(ctx, table, nextBatch(changes))
		}
		if err != nil {
			return fmt.Errorf("table %s: %w", changes[0].Table, err)
		}
		changes = changes[done:]
	}
	return nil
}

// nextBatch returns the first change with those that follow it and may share its statement.
func nextBatch(changes []rowchange.Change) []rowchange.Change {
	first, n := changes[0], 1
	for n < min(len(changes), batchRows) && changes[n].Op == first.Op && changes[n].Table == first.Table {
		n++
	}
	return changes[:n]
}

// deleteRows makes at least the first of the changes, and returns how many it made. For several keys the
// optimizer may scan the table, and so wait for unrelated local operations. Only a full batch is worth that.
func (t *tx) deleteRows(ctx context.Context, table *table, changes []rowchange.Change) (int, error) {
	if len(changes) < batchRows {
		changes = changes[:1]
	}
	s := statement{table: table}
	keys := s.rows(changes, func(change rowchange.Change) string { return s.match(change.Key) })
	return len(keys), t.run(ctx, &s, "DELETE FROM "+quote(table.name)+" WHERE "+strings.Join(keys, " OR "))
}

// insert makes at least the first of the changes, and returns how many it made.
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
	rest := change.Set // in the order of the table's columns
	for _, c := range table.columns {
		if len(rest) > 0 && rest[0].Column == c.name {
			sets, rest = append(sets, quote(c.name)+" = "+s.value(c, rest[0].Value)), rest[1:]
		} else if c.onUpdate {
			sets = append(sets, quote(c.name)+" = "+quote(c.name)) // or ON UPDATE would give it this server's time
		}
	}
	if len(rest) > 0 {
		return errOtherColumns
	}
	err := t.run(ctx, &s, fmt.Sprintf("UPDATE %s SET %s WHERE %s", quote(table.name), strings.Join(sets, ", "), s.match(change.Key)))
	if classify(err) == runtime.DuplicateKey {
		return t.updateByReplace(ctx, table, change)
	}
	return err
}

// updateByReplace makes an update that a stale row is in the way of. It inserts the updated row afresh, which
// leaves it to the database to find that row, whatever prefixes or expressions its unique keys have.
func (t *tx) updateByReplace(ctx context.Context, table *table, change rowchange.Change) error {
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
	if _, err := t.deleteRows(ctx, table, []rowchange.Change{change}); err != nil {
		return err
	}
	_, err = t.insert(ctx, table, []rowchange.Change{{Set: row}})
	return err
}

func (t *tx) run(ctx context.Context, s *statement, text string) error {
	if s.err != nil {
		return s.err
	}
	if s.nonStrict {
		text = "/*M! SET STATEMENT sql_mode = '" + nonStrictReplayMode + "' FOR */ " +
			strings.Replace(text, " ", " /*+ SET_VAR(sql_mode = '"+nonStrictReplayMode+"') */ ", 1) // MySQL's way
	}
	return t.exec(ctx, text, s.args...)
}

var errOtherColumns = errors.New("its columns or its key differ from the other server's")

// statement gathers the values of one statement, in the order of its text.
type statement struct {
	table       *table
	args        []any
	size        int
	corrections int  // the part of size that went to [numberCorrections]
	nonStrict   bool // it holds the value that IGNORE stores for an invalid ENUM, which strict mode refuses
	err         error
}

// rows returns SQL for as many of the changes as fit.
func (s *statement) rows(changes []rowchange.Change, toSQL func(rowchange.Change) string) []string {
	var rows []string
	for len(rows) < len(changes) && s.size <= batchBytes {
		row := toSQL(changes[len(rows)])
		rows, s.size = append(rows, row), s.size+len(row) // counts values twice, but also the names between them
	}
	return rows
}

func (s *statement) value(c *column, value rowchange.Value) string {
	s.nonStrict = s.nonStrict || c.dataType == "enum" && value == rowchange.Uint(0)
	text, err := c.literal(value, s.binary)
	if document, ok := value.Any().([]byte); ok && c.form == jsonForm {
		var arguments string
		arguments, err = numberCorrections(document, maxCorrections-s.corrections)
		if arguments != "" {
			text, s.corrections = "JSON_REPLACE("+text+arguments+")", s.corrections+len(arguments)
		}
	}
	if s.err == nil {
		s.err = err
	}
	s.size += len(text)
	return text
}

// binary returns SQL for a byte string: a literal while there is room, and otherwise a parameter.
func (s *statement) binary(value []byte) string {
	if s.size+2*len(value) <= 2*batchBytes {
		return fmt.Sprintf("X'%x'", value)
	}
	s.args, s.size = append(s.args, value), s.size+len(value)
	return "CONVERT(? USING binary)" // around a CAST, MariaDB would still check the bytes as UTF-8
}

// values returns SQL for fields, which must be exactly those of the columns.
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

// match returns the condition that finds the row with a key.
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
