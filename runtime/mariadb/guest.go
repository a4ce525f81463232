package mariadb

import (
	"context"
	"encoding/base64"
	"fmt"
	"strings"

	"elia/runtime"
)

// ErrorNotPermitted is the number of the error with which a trigger refuses a [Guest]'s write. Its message is the table's name.
const ErrorNotPermitted = 9004

// Conn is a connection to the store's database that the caller owns.
type Conn interface {
	// Query runs a statement. NULL comes as "", and an error of the server as a *mysql.MySQLError.
	Query(statement string) (rows [][]string, affected int64, err error)
}

// Guest lets a gateway run operations on a connection of its own. The gateway sends their
// statements and ends their transactions, but for those that capture.
type Guest struct {
	*prepared
	store *Store
	conn  Conn
	// writes is what @elia_writes holds. stale is set while @elia_capture names notes that are gone.
	writes string
	stale  bool
	notes  notes
	named  map[*table]bool
}

var _ runtime.Outgoing = (*Guest)(nil)

// Guest sets up the session of a new connection.
func (s *Store) Guest(conn Conn) (*Guest, error) {
	g := &Guest{prepared: s.serving.Load(), store: s, conn: conn}
	if g.prepared == nil {
		return nil, errNotServing
	}
	for _, statement := range operationSession(g.setup) {
		if err := g.run(statement); err != nil {
			return nil, err
		}
	}
	return g, nil
}

func (g *Guest) run(statement string) error {
	_, _, err := g.conn.Query(statement)
	return err
}

// tableList spells tables so that a trigger can find its own in them.
func tableList(names ...string) string {
	return "\x00" + strings.ToLower(strings.Join(names, "\x00")) + "\x00"
}

// Permit readies the session for a statement that is not pure. It can then change only the given
// tables, or any if one is "*". With capture, which needs autocommit off, its changes are recorded.
func (g *Guest) Permit(query string, tables []string, capture bool) error {
	writes := fmt.Sprintf("X'%x'", tableList(tables...))
	for _, name := range tables {
		if name == "*" {
			writes = "NULL"
		}
	}
	if g.notes == 0 && (writes != g.writes || g.stale && !capture) {
		if err := g.run("SET @elia_capture = NULL, @elia_writes = " + writes); err != nil {
			return err
		}
		g.writes, g.stale = writes, false
	}
	if !capture {
		return nil
	}
	if g.notes == 0 {
		next := g.store.newNotes()
		g.stale = true
		if err := g.run(next.start()); err != nil {
			return err
		}
		g.notes, g.named = next, map[*table]bool{}
	}
	g.schema.noteNamed(query, g.named)
	return nil
}

// Capturing reports whether the open transaction must commit through [runtime.Stay.Commit].
func (g *Guest) Capturing() bool { return g.notes != 0 }

// Changes implements [runtime.Outgoing].
func (g *Guest) Changes(ctx context.Context) ([]byte, error) {
	rows, _, err := g.conn.Query(g.notes.read())
	if err != nil {
		return nil, err
	}
	// The guest's own settings would change how the server spells a table's definition.
	changes, err := g.changes(ctx, g.pools[runtime.Capture], rows, g.named)
	if err != nil {
		return nil, err
	}
	return changes, g.run(g.notes.drop())
}

// Exec implements [runtime.Outgoing].
func (g *Guest) Exec(_ context.Context, statement string, args ...any) (int64, error) {
	var text strings.Builder
	for _, arg := range args {
		var before string
		before, statement, _ = strings.Cut(statement, "?")
		if bytes, ok := arg.([]byte); ok {
			// In hexadecimal, a piece of the outbox would not fit the smallest packet limit.
			fmt.Fprintf(&text, "%sFROM_BASE64('%s')", before, base64.StdEncoding.EncodeToString(bytes))
		} else {
			fmt.Fprintf(&text, "%s%d", before, arg)
		}
	}
	_, affected, err := g.conn.Query(text.String() + statement)
	return affected, err
}

// Commit implements [runtime.Outgoing].
func (g *Guest) Commit() error {
	g.notes = 0
	return g.run("COMMIT")
}

// Rollback rolls back the open transaction, if there is one.
func (g *Guest) Rollback() error {
	g.notes = 0
	return g.run("ROLLBACK")
}
