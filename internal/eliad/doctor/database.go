package doctor

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/go-sql-driver/mysql"

	"elia/internal/eliad/clusterfile"
	"elia/internal/eliad/release"
	"elia/internal/lockfile/placement"
	"elia/runtime"
	"elia/runtime/gateway"
	"elia/runtime/mariadb"
)

// database is a server's database that the doctor has logged in to.
type database struct {
	mariadb.Examination
	pool *sql.DB
	conn *sql.Conn
	// complete is set if no check of it failed to run, and unused if no server has ever started on it.
	complete, unused bool
	// These are its max_allowed_packet and max_connections, and how many connections the account may have. Each is 0 if it is unknown.
	maxPacket, maxConnections, allowed int
}

func (db *database) close() { _ = errors.Join(db.conn.Close(), db.pool.Close()) } // it has only read

func (d *doctor) checkDatabase(ctx context.Context, s *server) {
	if !s.local && isPrivate(s.Database.Address) {
		d.add(Unchecked, topicDatabase, "its database, at "+s.Database.Address+", can be reached only from its own machine", runThere, s)
		return
	}
	level := levelOn(s.local)
	password, hasPassword := d.secret(s.Database.Password, level, s)
	trust, hasTLS := d.clientTLS(s.Database.TLS, s.Database.Address, "the database", level, s)
	if !hasPassword || !hasTLS {
		d.add(Unchecked, topicDatabase, "its database was not asked, for want of its password or its tls", "Mend those, and run the doctor again.", s)
		return
	}
	endpoint := gateway.Endpoint{Address: s.Database.Address, Database: s.Database.Name, User: s.Database.User, Password: password, TLS: trust}
	store, err := s.connect(ctx, endpoint)
	if err != nil {
		d.add(level, topicDatabase, fmt.Sprintf("cannot log in to the database %s at %s: %v", endpoint.Database, endpoint.Address, err),
			remedyOn(level, loginRemedy(err)), s)
		return
	}
	defer store.Close()
	ctx, cancel := context.WithTimeoutCause(ctx, examineTimeout, fmt.Errorf("the database has taken more than %v", examineTimeout))
	defer cancel()
	err = errors.Join(d.examine(ctx, s, store, endpoint), d.checkIdentity(ctx, s, store), d.checkAgainstPlan(ctx, s, store))
	s.database.complete = err == nil && !s.database.Hidden
	switch {
	case s.database.Hidden:
		d.add(Unchecked, topicDatabase, "without its privileges, the account cannot see all tables, triggers, views, routines and events",
			"Grant them, and run the doctor again.", s)
	case err != nil:
		d.add(Error, topicDatabase, "cannot examine the database: "+cmp.Or(context.Cause(ctx), err).Error(),
			"A start would fail or wait here too. Mend that, and run the doctor again.", s)
	}
}

// connect sets the server's database, and returns a store on it that is never prepared.
func (s *server) connect(ctx context.Context, endpoint gateway.Endpoint) (*mariadb.Store, error) {
	dsn, err := clusterfile.DSN(endpoint)
	if err != nil {
		return nil, err
	}
	config, err := mysql.ParseDSN(dsn)
	if err != nil {
		return nil, err
	}
	config.Logger = &mysql.NopLogger{} // it would write to stderr
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return nil, err
	}
	store, err := mariadb.Open(dsn)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, answerTimeout, fmt.Errorf("no answer in %v", answerTimeout))
	defer cancel()
	db := &database{pool: sql.OpenDB(connector)}
	db.conn, err = db.pool.Conn(ctx)
	if err != nil {
		return nil, errors.Join(cmp.Or(context.Cause(ctx), err), db.pool.Close())
	}
	s.database = db
	return store, nil
}

func loginRemedy(err error) string {
	if remedy := handshakeRemedy(err, "database.tls"); remedy != "" {
		return remedy
	}
	if errors.Is(err, mysql.ErrNoTLS) {
		return "Give the database a certificate, or take tls out of its entry in the cluster file."
	}
	refusal, refused := errors.AsType[*mysql.MySQLError](err)
	if !refused {
		return "Start the database, or correct its address or socket in the cluster file."
	}
	const tooMany, noAccess, unknown, tooManyOfUser, userLimit, insecure = 1040, 1044, 1049, 1203, 1226, 3159
	switch refusal.Number {
	case noAccess, unknown:
		return "Create the database and load the schema, grant the account its privileges on it, or correct database.name."
	case tooMany, tooManyOfUser, userLimit:
		return "Raise max_connections and max_user_connections, or end some of its connections."
	case insecure:
		return "Give the database's entry in the cluster file a tls."
	}
	return "Create the account for this host, or correct database.user and database.password."
}

// examine makes the checks with which the store and the gateway start.
func (d *doctor) examine(ctx context.Context, s *server, store *mariadb.Store, endpoint gateway.Endpoint) error {
	db := s.database
	examination, err := store.Examine(ctx)
	if examination == nil {
		return err
	}
	db.Examination = *examination
	for _, refusal := range db.Refusals {
		d.add(Error, topicDatabase, refusal.Cause, sentence(refusal.Remedy), s)
	}
	if len(db.Unreadable) > 0 {
		d.add(Warning, topicDatabase, "the account may not read the body of "+list(db.Unreadable)+", so a statement that calls one is refused",
			"GRANT SELECT ON mysql.proc to it, or on MySQL SHOW_ROUTINE ON *.*.", s)
	}
	if series := seriesOf(db.Version); !slices.Contains(testedSeries, series) {
		d.add(Warning, topicVersion, "its database is "+series+", on which Eliá is not tested", "Use "+strings.Join(testedSeries, ", or ")+".", s)
	}
	var refusal error
	db.allowed, refusal = gateway.CheckDatabase(ctx, endpoint)
	if db.allowed == 0 {
		return cmp.Or(err, refusal)
	}
	// The store too refuses a mode that is not strict.
	if refusal != nil && !strings.Contains(refusal.Error(), "must stay strict") {
		_, cause, _ := strings.Cut(refusal.Error(), "elia: ")
		d.add(Error, topicDatabase, cmp.Or(cause, refusal.Error()), "Take NO_BACKSLASH_ESCAPES, ORACLE, MSSQL and EMPTY_STRING_IS_NULL out of its sql_mode.", s)
	}
	return cmp.Or(err, db.conn.QueryRowContext(ctx, "SELECT @@max_allowed_packet, @@max_connections").Scan(&db.maxPacket, &db.maxConnections))
}

// sentence makes one of a clause.
func sentence(clause string) string { return strings.ToUpper(clause[:1]) + clause[1:] + "." }

var testedSeries = []string{"MariaDB 10.11", "MariaDB 11.8", "MySQL 8.4"}

var majorAndMinor = regexp.MustCompile(`^\d+\.\d+`)

// seriesOf turns a version such as 10.11.6-MariaDB-log into "MariaDB 10.11".
func seriesOf(version string) string {
	if strings.Contains(version, "MariaDB") {
		return "MariaDB " + majorAndMinor.FindString(version)
	}
	return "MySQL " + majorAndMinor.FindString(version)
}

// checkIdentity finds a database or a log that has been used by another server or cluster, or under another plan.
func (d *doctor) checkIdentity(ctx context.Context, s *server, store *mariadb.Store) error {
	// At this level a read takes no lock, so it keeps no running server waiting.
	tx, err := s.database.conn.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true})
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // it has only read
	found := runtime.Stored{Tx: tx, Label: d.log.label, LogUnknown: d.log.label == "" && !d.log.absent}
	var rows int
	for _, table := range []string{"elia_releases", "elia_server"} {
		rows = 0
		err := tx.QueryRowContext(ctx, "SELECT COUNT(*) FROM "+table).Scan(&rows)
		if err == nil {
			found.Tables = append(found.Tables, table)
		} else if !errors.Is(err, &mysql.MySQLError{Number: noSuchTable}) {
			return err
		}
	}
	s.database.unused = rows == 0
	if d.plan == nil {
		return nil
	}
	manager, err := release.NewManager(release.Config{Server: s.number, Peers: d.runningPeers(), Settings: release.Settings{Locks: d.locks}})
	if err != nil {
		return err
	}
	config := runtime.Config{Table: d.plan.Table, Server: runtime.Server(s.number), Store: store, Releases: manager.Releases(ctx)}
	if err := runtime.Check(ctx, config, found); err != nil {
		remedy := "Give the server the database, the log and the plan that it has run with. To begin anew, load each database afresh. " + newLogRemedy
		if _, misfit := errors.AsType[*placement.Misfit](err); misfit {
			remedy = "Name the plan that the cluster has run, or one that fits it. " + releaseRemedy
		}
		d.add(Error, topicDatabase, "it would not start: "+err.Error(), remedy, s)
	}
	return nil
}

const noSuchTable = 1146

// runningPeers has no address for a server that does not run, so that nothing waits for it.
func (d *doctor) runningPeers() []gateway.Endpoint {
	peers := make([]gateway.Endpoint, len(d.servers))
	for _, s := range d.where(func(s *server) bool { return s.running }) {
		peers[s.number] = *s.peer
	}
	return peers
}
