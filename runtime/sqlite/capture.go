package sqlite

import (
	"context"
	"errors"
	"fmt"
	"strings"

	modernc "modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"elia/runtime"
	"elia/runtime/internal/rowchange"
	"elia/runtime/internal/txguard"
)

// Only the pre-update hook sees every change in its true order: triggers miss the rows that
// REPLACE deletes, and fire after the cascades of their own row. But the hook does not learn what
// a failed statement or a savepoint undoes. So a TEMP trigger appends a mark to a TEMP table
// before each change, and SQLite undoes the mark together with the changes that follow it.
//
//	statement           marks in the table   changes that the hook has seen
//	UPDATE a            1                    a
//	SAVEPOINT s
//	UPDATE b            1 2                  a b
//	ROLLBACK TO s       1                    a b
//	UPDATE c            1 2                  a c     mark 2 comes again, so what followed it is dropped
//
// At the end, the number of marks that are left tells whether the last changes were undone too.

const (
	marks      = "elia_marks"
	clearMarks = "DELETE FROM temp." + marks
)

func markTriggers(tables map[string]*table) string {
	var script strings.Builder
	script.WriteString("CREATE TEMP TABLE " + marks + " (number INTEGER PRIMARY KEY);")
	for i, t := range sortedTables(tables) {
		for _, event := range []string{"INSERT", "UPDATE", "DELETE"} {
			fmt.Fprintf(&script,
				"CREATE TEMP TRIGGER elia_mark_%[1]s_%[2]d BEFORE %[1]s ON main.%[3]s BEGIN INSERT INTO %[4]s VALUES (NULL); END;",
				event, i, identifier(t.name), marks)
		}
	}
	return script.String()
}

// changeLog is what the hook has seen of a transaction.
type changeLog struct {
	changes []rowchange.Change
	marks   []int // for each mark, the number of changes before it
}

// truncate forgets the marks after the first n, and the changes that followed them.
func (j *changeLog) truncate(n int) {
	if n < len(j.marks) {
		j.changes, j.marks = j.changes[:j.marks[n]], j.marks[:n]
	}
}

// mark notes a new mark. Marks count from 1, and take the numbers of those that were undone.
func (j *changeLog) mark(number int) {
	j.truncate(number - 1)
	j.marks = append(j.marks, len(j.changes))
}

var errSchemaChanged = errors.New("its definition has changed since the node started")

// record notes a change that SQLite is about to make.
func (tx *transaction) record(event *modernc.SQLitePreUpdateData) error {
	if event.DatabaseName == "temp" && event.TableName == marks && event.Op == sqlite3.SQLITE_INSERT {
		tx.changeLog.mark(int(event.NewRowID))
	}
	if isInternal(event.TableName) {
		return nil
	}
	t := tx.tables[event.TableName]
	if t == nil || event.Count() != len(t.columns) {
		return errSchemaChanged
	}
	if tx.mode != runtime.Capture {
		return nil
	}
	var before, after []rowchange.Value
	var err error
	if event.Op != sqlite3.SQLITE_INSERT {
		before, err = t.read(event.Old)
	}
	if event.Op != sqlite3.SQLITE_DELETE && err == nil {
		after, err = t.read(event.New)
	}
	if err != nil {
		return err
	}
	if change := t.difference(before, after); change.Op == rowchange.Delete || len(change.Set) > 0 {
		tx.changeLog.changes = append(tx.changeLog.changes, change)
	}
	return nil
}

// read converts one of the hook's two rows.
func (t *table) read(row func(...any) error) ([]rowchange.Value, error) {
	raw := make([]any, t.readable)
	if err := row(raw...); err != nil {
		return nil, err
	}
	values := make([]rowchange.Value, len(raw))
	for i, value := range raw {
		switch value := value.(type) {
		case int64:
			values[i] = rowchange.Int(value)
			if t.columns[i].real { // SQLite stores whole reals as integers
				values[i] = rowchange.Float(float64(value))
			}
		case float64:
			values[i] = rowchange.Float(value)
		case string:
			values[i] = rowchange.Text(value)
		case []byte:
			values[i] = rowchange.Bytes(value)
		case nil:
			if t.columns[i].key {
				return nil, fmt.Errorf("cannot ship a row with NULL in its primary key: declare %s NOT NULL", t.columns[i].name)
			}
		default:
			return nil, fmt.Errorf("column %s holds a %T", t.columns[i].name, value)
		}
	}
	return values, nil
}

// difference returns the change between two states of a row, where nil means that there is none.
func (t *table) difference(before, after []rowchange.Value) rowchange.Change {
	change := rowchange.Change{Op: rowchange.Update, Table: t.name}
	switch {
	case before == nil:
		change.Op = rowchange.Insert
	case after == nil:
		change.Op = rowchange.Delete
	}
	for i, c := range t.columns[:t.readable] {
		if before != nil && c.key {
			change.Key = append(change.Key, rowchange.Field{Column: c.name, Value: before[i]})
		}
		if after != nil && !c.generated && (before == nil || before[i] != after[i]) {
			change.Set = append(change.Set, rowchange.Field{Column: c.name, Value: after[i]})
		}
	}
	return change
}

// Changes implements [runtime.Tx].
func (tx *transaction) Changes(ctx context.Context) ([]byte, error) {
	if tx.mode != runtime.Capture {
		return nil, errors.New("sqlite: only a Capture transaction records its changes")
	}
	var kept int
	if err := tx.SQL().QueryRowContext(txguard.Trusted(ctx), "SELECT count(*) FROM temp."+marks).Scan(&kept); err != nil {
		return nil, err
	}
	tx.changeLog.truncate(kept)
	return rowchange.Encode(tx.changeLog.changes), nil
}
