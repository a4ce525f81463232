package mariadb

import (
	"crypto/sha256"
	"fmt"
	"strings"
)

// Triggers write notes to elia_changes, in the order of the changes. A note holds the old key and
// the new values of a row, as a cell for each column: a length, ":" and that many bytes, or a mark.
const (
	createNotes = `CREATE TABLE IF NOT EXISTS elia_changes (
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

// noteKind tells what a note says.
type noteKind uint8

const (
	inserted noteKind = iota + 1
	deleted
	updated
	// untouched is an update that changed nothing, or that IGNORE skipped.
	untouched
	// Cascades fire no triggers, so a BEFORE trigger notes that its row is about to change, and then
	// what will happen to other rows. That counts only if the next note confirms it.
	deleting
	updating
	willDelete
	willUpdate
)

var confirmation = map[noteKind]noteKind{deleting: deleted, updating: updated}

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
		note(untouched, t, "", "''"), note(updated, t, "", oldKey, strings.Join(changes, ", ")))
	triggers := []trigger{
		captureTrigger(t, "AFTER", "INSERT", note(inserted, t, "", cellsOf(t.columns, "NEW"))),
		captureTrigger(t, "AFTER", "DELETE", note(deleted, t, "", oldKey)),
		captureTrigger(t, "AFTER", "UPDATE", update),
	}
	for _, before := range []struct {
		event string
		kind  noteKind
	}{{"DELETE", deleting}, {"UPDATE", updating}} {
		notes, err := cascadeNotes(t, before.kind == deleting)
		if err != nil {
			return nil, err
		}
		if notes != "" {
			body := note(before.kind, t, "", "''") + "IF @@foreign_key_checks THEN\n" + notes + "END IF;\n"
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

// note returns a statement that notes one row, or each that the clause "FROM …" selects.
// UUID_SHORT counts up without the table lock that AUTO_INCREMENT takes for INSERT … SELECT.
func note(kind noteKind, t *table, from string, cells ...string) string {
	values := fmt.Sprintf("@elia_capture, UUID_SHORT(), %d, X'%x', CONCAT(%s)", kind, t.name, strings.Join(cells, ", "))
	if from == "" {
		return "INSERT INTO elia_changes VALUES (" + values + ");\n"
	}
	return "INSERT INTO elia_changes SELECT " + values + " " + from + ";\n"
}

// cell returns SQL for the cell of a binary string. Past max_allowed_packet it yields NULL, which
// makes the whole note NULL, and must not be taken for a NULL in the column.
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

// assignment is SQL for whether a column changes, and for its new bytes.
type assignment struct{ when, bytes string }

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
