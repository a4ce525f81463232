package sqlite

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strings"

	"elia/internal/sql/sqllex"
	"elia/runtime"
)

// This file makes generated ids route to their server.
//
// SQLite has no increment for generated ids, but an AUTOINCREMENT table takes the one after its entry
// in sqlite_sequence. So before each statement we move that entry up to just below the next id of
// this server. The id is then SQLite's own, and LastInsertId, RETURNING and triggers all see it.
// A second id in the same statement would be one higher, and a trigger refuses it.
//
// On server 1 of 3, with 7 as the highest id, the entry is moved to 9, and the next row gets 10.

func tablesWithIDs(tables map[string]*table) (result []*table) {
	for _, t := range sortedTables(tables) {
		if t.id != "" {
			result = append(result, t)
		}
	}
	return result
}

// idAlignmentStatements returns the statements that run before each of an operation's.
func idAlignmentStatements(tables map[string]*table, setup runtime.Setup) []string {
	statements := []string{"DELETE FROM temp.elia_generating"}
	for _, t := range tablesWithIDs(tables) {
		// An UPDATE of the key can leave the highest id above the entry.
		top := fmt.Sprintf("max(seq, (SELECT coalesce(max(%s), 0) FROM main.%s))", identifier(t.id), identifier(t.name))
		aligned := fmt.Sprintf("%[1]s + (%[2]d - %[1]s %% %[3]d) %% %[3]d", top, int(setup.Server)+setup.Servers-1, setup.Servers)
		statements = append(statements, fmt.Sprintf(
			"UPDATE main.sqlite_sequence SET seq = %[1]s WHERE name = %[2]s AND seq <> %[1]s", aligned, literal(t.name)))
	}
	return statements
}

func (c *conn) alignIDs(ctx context.Context) error {
	ctx = context.WithoutCancel(ctx) // saves the driver a goroutine for each statement
	for _, statement := range c.idAlignment {
		if _, err := statement.(driver.StmtExecContext).ExecContext(ctx, nil); err != nil {
			return fmt.Errorf("sqlite: choose the next ids: %w", err)
		}
	}
	return nil
}

// idTriggers returns the script that makes a statement fail if it generates another server's id.
// A BEFORE trigger sees the id -1 where SQLite is yet to generate one.
func idTriggers(tables map[string]*table, setup runtime.Setup) string {
	var script strings.Builder
	script.WriteString("CREATE TEMP TABLE elia_generating (name TEXT);")
	for i, t := range tablesWithIDs(tables) {
		message := "a statement can generate only one id for table " + t.name +
			", or the ids would route to other servers: insert its rows one by one"
		fmt.Fprintf(&script, `
			CREATE TEMP TRIGGER elia_generate_%[1]d BEFORE INSERT ON main.%[2]s WHEN NEW.%[3]s = -1
			BEGIN INSERT INTO elia_generating VALUES (%[4]s); END;
			CREATE TEMP TRIGGER elia_generated_%[1]d AFTER INSERT ON main.%[2]s
			WHEN NEW.%[3]s > 0 AND NEW.%[3]s %% %[5]d <> %[6]d AND %[4]s IN elia_generating
			BEGIN SELECT RAISE(ABORT, %[7]s); END;`,
			i, identifier(t.name), identifier(t.id), literal(t.name), setup.Servers, setup.Server, literal(message))
	}
	return script.String()
}

// addSequences gives each table that generates ids AUTOINCREMENT, and an entry in sqlite_sequence.
// AUTOINCREMENT also keeps the id of a deleted row from coming back, which the plan relies on.
func addSequences(ctx context.Context, tx *sql.Tx, tables map[string]*table) error {
	// Only the first AUTOINCREMENT table creates sqlite_sequence.
	const create = "CREATE TABLE elia_sequence (id INTEGER PRIMARY KEY AUTOINCREMENT); DROP TABLE elia_sequence"
	if _, err := tx.ExecContext(ctx, create); err != nil {
		return err
	}
	for _, t := range tablesWithIDs(tables) {
		if err := addSequence(ctx, tx, t.name); err != nil {
			return fmt.Errorf("add AUTOINCREMENT to table %s: %w", t.name, err)
		}
	}
	return nil
}

// addSequence follows SQLite's procedure for changes that leave the stored rows as they are. The
// DDL in addSequences has raised the schema's version, so other connections reload it.
func addSequence(ctx context.Context, tx *sql.Tx, name string) error {
	const row = " WHERE type = 'table' AND name = ?"
	var definition string
	if err := tx.QueryRowContext(ctx, "SELECT sql FROM sqlite_schema"+row, name).Scan(&definition); err != nil {
		return err
	}
	if changed := withAutoincrement(definition); changed != definition {
		_, err := tx.ExecContext(ctx, "PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = ?"+row, changed, name)
		_, reset := tx.ExecContext(ctx, "PRAGMA writable_schema = RESET")
		if err := errors.Join(err, reset); err != nil {
			return err
		}
	}
	// This parses the schema again, and so fails before a bad edit can commit.
	_, err := tx.ExecContext(ctx,
		"INSERT INTO sqlite_sequence SELECT ?1, 0 WHERE ?1 NOT IN (SELECT name FROM sqlite_sequence)", name)
	return err
}

// withAutoincrement adds the keyword to the primary key of a CREATE TABLE statement, in either form:
//
//	PRIMARY KEY [ASC] [ON CONFLICT policy] AUTOINCREMENT
//	PRIMARY KEY (column AUTOINCREMENT)
func withAutoincrement(definition string) string {
	tokens := sqllex.SQLite.Lex(definition)
	if tokens.Find("AUTOINCREMENT") >= 0 {
		return definition
	}
	// SQLite has parsed the statement, so it has these words, and a parenthesis after them.
	at := tokens.Find("PRIMARY") + 2
	if tokens[at].Is("(") {
		at = tokens.Closing(at)
	}
	if tokens[at].Is("ASC") {
		at++
	}
	if tokens[at].Is("ON") {
		at += 3
	}
	return definition[:tokens[at].Offset] + " AUTOINCREMENT " + definition[tokens[at].Offset:]
}
