package mariadb

import (
	"crypto/sha256"
	"fmt"
	"strings"
)

// This file writes the triggers that capture changes. Each table gets an AFTER trigger for INSERT,
// UPDATE and DELETE, and two session variables control them all:
//
//	@elia_writes    if set, lists the tables that may be changed. A trigger on any other raises an error
//	@elia_capture   if set, is the id under which the trigger inserts a change record into elia_changes
//
// The records are rows in the operation's own transaction, so a failed statement or a rollback to a
// savepoint removes them together with the changes. records.go reads and deletes them before the commit.
//
// A record holds a row's old key, its new values, or both, as one cell for each column. A cell is a
// length, ":" and that many bytes, or a mark for NULL or for an unchanged column. In item (id, stock, note):
//
//	statement                                   kind       cells
//	INSERT INTO item VALUES (7, 100, NULL)      inserted   1:7 3:100 -
//	UPDATE item SET stock = 99 WHERE id = 7     updated    1:7 = 2:99 =
//	DELETE FROM item WHERE id = 7               deleted    1:7
//
// The spaces are not stored. The triggers are named after their text, so any change to that text
// makes the next start replace them.

const (
	createChangeTable = `CREATE TABLE IF NOT EXISTS elia_changes (
		capture BIGINT UNSIGNED NOT NULL,
		position BIGINT UNSIGNED NOT NULL,
		kind TINYINT NOT NULL,
		table_name VARBINARY(256) NOT NULL,
		cells LONGBLOB,
		PRIMARY KEY (capture, position)
	) ENGINE = InnoDB`

	// guardStart begins each of our triggers. It looks for the table in the write set of a [Guest].
	guardStart = "IF LOCATE(X'"

	nullMark      = "-"
	unchangedMark = "="
)

// recordKind tells what a change record says. The numbers are in the text of the triggers.
type recordKind uint8

const (
	inserted recordKind = iota + 1
	deleted
	updated
	// unchanged is an update that changed nothing, or that IGNORE skipped.
	unchanged
	// beforeDelete and beforeUpdate say that a row is about to change. Records of the kinds cascadeDelete
	// and cascadeUpdate follow, with what that will do to other rows: see cascade.go.
	beforeDelete
	beforeUpdate
	cascadeDelete
	cascadeUpdate
)

// confirmation has the kind of record that must come next, to show that an announced change took place.
var confirmation = map[recordKind]recordKind{beforeDelete: deleted, beforeUpdate: updated}

// captureTriggers returns the triggers that the table needs.
func (t *table) captureTriggers() ([]trigger, error) {
	oldKey := keyCells(t, "OLD")
	var changes, asBefore []string
	for _, c := range t.columns {
		changes = append(changes, rootAssignment(c).cell())
		asBefore = append(asBefore, c.bytes("r")+" <=> "+c.bytes("OLD"))
	}
	// AFTER UPDATE also fires for a row that IGNORE left alone, so the table is asked what it holds.
	update := fmt.Sprintf("IF EXISTS (SELECT 1 FROM %s r FORCE INDEX (%s) WHERE %s AND %s) THEN\n%sELSE\n%sEND IF;\n",
		quote(t.name), quote(t.key.name), equal(t.key.columns, "r", t.key.columns, "OLD"), strings.Join(asBefore, " AND "),
		insertRecord(unchanged, t, "", "''"), insertRecord(updated, t, "", oldKey, strings.Join(changes, ", ")))
	triggers := []trigger{
		captureTrigger(t, "AFTER", "INSERT", insertRecord(inserted, t, "", cellsOf(t.columns, "NEW"))),
		captureTrigger(t, "AFTER", "DELETE", insertRecord(deleted, t, "", oldKey)),
		captureTrigger(t, "AFTER", "UPDATE", update),
	}
	for _, before := range []struct {
		event string
		kind  recordKind
	}{{"DELETE", beforeDelete}, {"UPDATE", beforeUpdate}} {
		statements, err := recordCascades(t, before.kind == beforeDelete)
		if err != nil {
			return nil, err
		}
		if statements != "" {
			body := insertRecord(before.kind, t, "", "''") + "IF @@foreign_key_checks THEN\n" + statements + "END IF;\n"
			triggers = append(triggers, captureTrigger(t, "BEFORE", before.event, body))
		}
	}
	return triggers, nil
}

// captureTrigger names a trigger after its content, so that a name tells whether it is up to date.
func captureTrigger(t *table, timing, event, statements string) trigger {
	body := fmt.Sprintf("%s%x', @elia_writes) = 0 THEN\nSIGNAL SQLSTATE '42000' SET MYSQL_ERRNO = %d, MESSAGE_TEXT = _utf8mb4 X'%x';\n"+
		"ELSEIF @elia_capture IS NOT NULL THEN\n%sEND IF", guardStart, tableList(t.name), ErrorNotPermitted, t.name, statements)
	name := fmt.Sprintf("elia_%s_%s_%.8x", timing, event, sha256.Sum256([]byte(t.name+"\x00"+body)))
	return trigger{name: strings.ToLower(name), table: t.name, timing: timing, event: event, body: body}
}

// insertRecord returns a statement that records one row, or each that the clause "FROM …" selects.
// UUID_SHORT counts up without the table lock that AUTO_INCREMENT takes for INSERT … SELECT.
func insertRecord(kind recordKind, t *table, from string, cells ...string) string {
	values := fmt.Sprintf("@elia_capture, UUID_SHORT(), %d, X'%x', CONCAT(%s)", kind, t.name, strings.Join(cells, ", "))
	if from == "" {
		return "INSERT INTO elia_changes VALUES (" + values + ");\n"
	}
	return "INSERT INTO elia_changes SELECT " + values + " " + from + ";\n"
}

// cell returns SQL for the cell of a binary string. Past max_allowed_packet it yields NULL, which
// makes the whole record NULL, and must not be taken for a NULL in the column.
func cell(bytes string) string {
	return fmt.Sprintf("IF(%s IS NULL, '%s', CONCAT(LENGTH(%[1]s), ':', %[1]s))", bytes, nullMark)
}

func cellsOf(columns []*column, row string) string {
	cells := make([]string, len(columns))
	for i, c := range columns {
		cells[i] = cell(c.bytes(row))
	}
	return strings.Join(cells, ", ")
}

func keyCells(t *table, row string) string { return cellsOf(t.key.columns, row) }

// equal returns SQL that compares columns in pairs, as an index does.
func equal(left []*column, leftRow string, right []*column, rightRow string) string {
	terms := make([]string, len(left))
	for i := range left {
		terms[i] = left[i].in(leftRow) + " = " + right[i].in(rightRow)
	}
	return strings.Join(terms, " AND ")
}

// assignment has SQL for whether a column changes, and for its new bytes. The zero value never changes it.
type assignment struct{ when, bytes string }

// rootAssignment is what the statement itself does to a column of the trigger's row.
func rootAssignment(c *column) assignment {
	return assignment{differs(c.bytes("OLD"), c.bytes("NEW")), c.bytes("NEW")}
}

func differs(a, b string) string { return "NOT (" + a + " <=> " + b + ")" }

func (a assignment) cell() string {
	if a.when == "" {
		return "'" + unchangedMark + "'"
	}
	return fmt.Sprintf("IF(%s, %s, '%s')", a.when, cell(a.bytes), unchangedMark)
}
