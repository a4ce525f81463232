package mariadb

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strings"

	"github.com/go-sql-driver/mysql"

	"elia/internal/sql/sqllex"
	"elia/runtime"
	"elia/runtime/internal/txguard"
)

const (
	replayConnections = 4

	// Under these modes a replica takes every value that the origin could hold, and alters none.
	nonStrictReplayMode = "NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES"
	replayMode          = nonStrictReplayMode + ",STRICT_ALL_TABLES"

	// Only MariaDB runs what is in /*M! */. CHECK constraints are off, since one on several columns
	// could refuse a shipped value because another column is stale.
	replaySession = "SET @elia_replay = 1, foreign_key_checks = 0, time_zone = '+00:00', sql_mode = '" +
		replayMode + "' /*M! , check_constraint_checks = 0 */"

	// Names, and the text of triggers, are UTF-8 whatever the DSN chooses for the application.
	unicodeSession = "SET NAMES utf8mb4"

	// A default limit would silently cut short the list of changes, or of tables.
	allRows = "sql_select_limit = 18446744073709551615"
)

// pools has a pool for each mode. Their sessions are set up on connecting, so that a transaction
// costs no further round trip, and no mode can take all connections from another.
type pools [runtime.Replay + 1]*sql.DB

// transactionSession returns the settings of every connection that runs transactions.
func transactionSession(setup runtime.Setup, found settings) []string {
	return []string{
		"SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE",
		fmt.Sprintf("SET auto_increment_increment = %d, auto_increment_offset = %d, autocommit = 1, "+
			"completion_type = NO_CHAIN, unique_checks = 1, sql_auto_is_null = 0, "+allRows, setup.Servers, cmp.Or(int(setup.Server), setup.Servers)) +
			found.withoutSnapshotIsolation(),
	}
}

// operationSession returns those of every connection that runs operations.
func operationSession(setup runtime.Setup, found settings) []string {
	session := transactionSession(setup, found)
	session[len(session)-1] += ", " + found.pins()
	return session
}

func openPools(config *mysql.Config, setup runtime.Setup, found settings, connections int) (pools, error) {
	var p pools
	for mode := range p {
		config, session, limit := config.Clone(), operationSession(setup, found), connections
		if runtime.Mode(mode) == runtime.Replay {
			session, limit = append([]string{unicodeSession, replaySession}, transactionSession(setup, found)...), replayConnections
			// With the server's own limit, the driver sends large values in pieces.
			config.InterpolateParams, config.MaxAllowedPacket = false, 0
		}
		db, err := openPool(config, session...)
		if err != nil {
			p.close()
			return p, err
		}
		db.SetMaxOpenConns(limit)
		db.SetMaxIdleConns(limit)
		p[mode] = db
	}
	return p, nil
}

func (p pools) close() {
	for _, db := range p {
		if db != nil {
			_ = db.Close() // it fails if the server has closed a connection first
		}
	}
}

func openPool(config *mysql.Config, session ...string) (*sql.DB, error) {
	inner, err := mysql.NewConnector(config)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(connector{txguard.Connector(inner), session}), nil
}

// connector runs statements on each new connection, after those of the DSN.
type connector struct {
	driver.Connector
	session []string
}

func (c connector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	for _, statement := range c.session {
		if _, err := conn.(driver.ExecerContext).ExecContext(ctx, statement, nil); err != nil {
			return nil, errors.Join(err, conn.Close())
		}
	}
	return conn, nil
}

// admin is the connection on which the database is inspected and triggers are installed.
type admin struct {
	*sql.Conn
	settings settings // those that operations run under
	version  string
	mariaDB  bool
}

// adminSession has a lenient sql_mode. The store's triggers keep the mode that they were created under,
// and must not fail on a zero date.
const adminSession = unicodeSession + ", sql_mode = 'NO_ENGINE_SUBSTITUTION', default_storage_engine = InnoDB, " +
	"autocommit = 1, sql_quote_show_create = 1, " + allRows

func withAdmin(ctx context.Context, config *mysql.Config, work func(admin) error) error {
	pool, err := openPool(config)
	if err != nil {
		return err
	}
	defer pool.Close()
	var db admin
	db.Conn, err = pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := db.run(ctx, "SET "+allRows); err != nil {
		return err
	}
	if err := db.QueryRowContext(ctx, "SELECT @@version").Scan(&db.version); err != nil {
		return err
	}
	db.mariaDB = strings.Contains(db.version, "MariaDB")
	db.settings, err = readSettings(ctx, db)
	if err != nil {
		return err
	}
	if err := db.run(ctx, adminSession); err != nil {
		return err
	}
	return work(db)
}

func (db admin) run(ctx context.Context, statements ...string) error {
	for _, statement := range statements {
		if _, err := db.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// fetch returns a whole result as strings, with "" for NULL.
func fetch(ctx context.Context, db querier, query string, args ...any) ([][]string, error) {
	rows, err := db.QueryContext(txguard.Trusted(ctx), query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	cells, targets := make([]sql.RawBytes, len(columns)), make([]any, len(columns))
	for i := range cells {
		targets[i] = &cells[i]
	}
	var result [][]string
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		row := make([]string, len(cells))
		for i, cell := range cells {
			row[i] = string(cell)
		}
		result = append(result, row)
	}
	return result, rows.Err()
}

func quote(name string) string { return sqllex.Quote(name) }
