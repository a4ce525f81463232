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

// Guest is the store's handle on an external connection: one that the caller owns, and that is in
// none of the store's pools. Through it a gateway limits which tables the connection may write, and
// captures its changes. The gateway sends the statements itself. A transaction that captures must
// commit through [runtime.Stay.Commit].
type Guest struct {
	*preparedState
	store *Store
	conn  Conn
	// writes is the SQL that @elia_writes was last set to.
	writes string
	// captureSet is true while @elia_capture may be set, as it still is after a capturing transaction has ended.
	captureSet bool
	// capture is 0 unless the open transaction captures. named then has the tables that its writes have named.
	capture captureID
	named   map[*table]bool
}

var _ runtime.Outgoing = (*Guest)(nil)

// Guest gives a new connection the settings that the store's own connections have, and returns a handle on it.
func (s *Store) Guest(conn Conn) (*Guest, error) {
	g := &Guest{preparedState: s.serving.Load(), store: s, conn: conn}
	if g.preparedState == nil {
		return nil, errNotServing
	}
	for _, statement := range operationSession(g.setup, g.settings) {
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

// tableList joins names with a zero byte on both sides of each, so that LOCATE finds only whole names.
func tableList(names ...string) string {
	return "\x00" + strings.ToLower(strings.Join(names, "\x00")) + "\x00"
}

// Permit readies the session for a statement that may change rows. It can then change only the given
// tables, or any if one is "*". With capture, which needs autocommit off, its changes are recorded.
func (g *Guest) Permit(query string, tables []string, capture bool) error {
	// The variables keep their values, so they are sent only when they must change.
	writes := fmt.Sprintf("X'%x'", tableList(tables...))
	for _, name := range tables {
		if name == "*" {
			writes = "NULL"
		}
	}
	if g.capture == 0 && (writes != g.writes || g.captureSet && !capture) {
		if err := g.run("SET @elia_capture = NULL, @elia_writes = " + writes); err != nil {
			return err
		}
		g.writes, g.captureSet = writes, false
	}
	if !capture {
		return nil
	}
	if g.capture == 0 {
		next := g.store.newCaptureID()
		g.captureSet = true
		if err := g.run(next.start()); err != nil {
			return err
		}
		g.capture, g.named = next, map[*table]bool{}
	}
	g.schema.addNamedTables(query, g.named)
	return nil
}

// Capturing reports whether the open transaction must commit through [runtime.Stay.Commit].
func (g *Guest) Capturing() bool { return g.capture != 0 }

// Changes implements [runtime.Outgoing].
func (g *Guest) Changes(ctx context.Context) ([]byte, error) {
	rows, _, err := g.conn.Query(g.capture.read())
	if err != nil {
		return nil, err
	}
	// The schema is checked through a pool, since this connection's sql_mode may change how the server prints a table's definition.
	changes, err := g.changes(ctx, g.pools[runtime.Capture], rows, g.named)
	if err != nil {
		return nil, err
	}
	return changes, g.run(g.capture.drop())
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
	g.capture = 0
	return g.run("COMMIT")
}

// Rollback rolls back the open transaction, if there is one.
func (g *Guest) Rollback() error {
	g.capture = 0
	return g.run("ROLLBACK")
}
