package release

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"
	"github.com/prometheus/client_golang/prometheus"

	"elia/internal/lockfile"
	"elia/internal/testkit/mariadbtest"
	"elia/internal/testkit/programtest"
	"elia/runtime"
	"elia/runtime/gateway"
	"elia/runtime/jetstream"
	"elia/runtime/mariadb"
)

var shared mariadbtest.Shared

func TestMain(m *testing.M) {
	_ = mysql.SetLogger(&mysql.NopLogger{})
	status := m.Run()
	shared.Stop()
	os.Exit(status)
}

const notesTable = "CREATE TABLE notes (id INT PRIMARY KEY, owner INT NOT NULL, body INT NOT NULL, seen INT NOT NULL)"

// transaction returns the entry of a transaction with one statement on notes, and the key k if by names a column.
func transaction(name string, class lockfile.Class, verb, column, by string) *lockfile.Entry {
	e := &lockfile.Entry{Name: name, Signature: name + "()", Class: class, Writes: &[]string{}}
	access, condition := lockfile.Access{Table: "notes", Columns: []string{column}}, ""
	if by != "" {
		e.Key, e.Routing, access.Where, condition = "k", lockfile.ByInteger, by+" = :k", " WHERE "+by+" = ?"
	}
	statement := lockfile.Statement{SQL: "SELECT " + column + " FROM notes" + condition, Reads: []lockfile.Access{access}}
	if verb == "UPDATE" {
		e.Writes = &[]string{"notes"}
		statement = lockfile.Statement{SQL: "UPDATE notes SET " + column + " = ?" + condition, Writes: []lockfile.Access{access}}
	}
	if verb == "UPDATE" && class != lockfile.Global {
		e.Placement = []lockfile.Placement{{Table: "notes", Columns: access.Columns, By: map[string]lockfile.Routing{by: lockfile.ByInteger}}}
	}
	e.Statements = &[]lockfile.Statement{statement}
	return e
}

func newLock(name string, entries ...*lockfile.Entry) *lockfile.Lock {
	lock := &lockfile.Lock{Entries: entries, Servers: 3}
	lock.ServersAt.File = name
	return lock
}

var (
	setByID    = transaction("set", lockfile.Local, "UPDATE", "body", "id")
	setByOwner = transaction("set", lockfile.Local, "UPDATE", "body", "owner")
	get        = transaction("get", lockfile.Local, "SELECT", "body", "id")
	list       = transaction("list", lockfile.Local, "SELECT", "body", "")
	see        = transaction("see", lockfile.Local, "UPDATE", "seen", "id")
	seeAll     = transaction("seeAll", lockfile.Global, "UPDATE", "seen", "")

	// first places notes.body by id. The others each differ from it as their name says.
	first      = newLock("first", setByID)
	reads      = newLock("reads", setByID, get)
	placesSeen = newLock("places-seen", setByID, see)
	shipsSeen  = newLock("ships-seen", setByID, seeAll)
	byOwner    = newLock("by-owner", setByOwner)
	noWriter   = newLock("no-writer", get)
	onlyLists  = newLock("only-lists", list)
)

func digest(lock *lockfile.Lock) string {
	digest, _ := lock.Digest()
	return digest
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(err.Error(), part) }) {
		t.Fatalf("got %v, want an error with %q", err, parts)
	}
}

type cluster struct {
	t       *testing.T
	log     string
	peers   []gateway.Endpoint
	servers []*server
}

type server struct {
	db      *sql.DB
	dsn     string
	manager *Manager
	// stop does nothing unless the server runs.
	stop func()
	// loseCommitReply makes the node's next commit succeed and report an error, and blockApply keeps it from applying turns.
	loseCommitReply, blockApply atomic.Bool
}

// faultyStore injects a server's faults into the transactions of its node.
type faultyStore struct {
	runtime.Store
	*server
}

type faultyTx struct {
	runtime.Tx
	*server
}

func (s faultyStore) Begin(ctx context.Context, mode runtime.Mode) (runtime.Tx, error) {
	tx, err := s.Store.Begin(ctx, mode)
	return faultyTx{tx, s.server}, err
}

func (tx faultyTx) Apply(ctx context.Context, changes []byte) error {
	if tx.blockApply.Load() {
		return errors.New("injected fault")
	}
	return tx.Tx.Apply(ctx, changes)
}

func (tx faultyTx) Commit() error {
	err := tx.Tx.Commit()
	if tx.loseCommitReply.Swap(false) {
		return errors.New("injected fault")
	}
	return err
}

// newCluster makes three databases and a log, and starts no server.
func newCluster(t *testing.T) *cluster {
	t.Helper()
	t.Parallel()
	database := shared.Server(t)
	nats, err := jetstream.Serve(jetstream.ServerConfig{Dir: t.TempDir()})
	check(t, err)
	t.Cleanup(nats.Close)
	c := &cluster{t: t, log: nats.URL()}
	for range 3 {
		s := &server{stop: func() {}}
		s.db, s.dsn = database.NewDatabase(t)
		for _, statement := range []string{notesTable, "INSERT INTO notes VALUES (0, 1, 0, 0), (1, 2, 0, 0), (2, 0, 0, 0)"} {
			_, err := s.db.Exec(statement)
			check(t, err)
		}
		c.servers = append(c.servers, s)
		c.peers = append(c.peers, gateway.Endpoint{Address: fmt.Sprint("127.0.0.1:", programtest.FreePort(t)), User: gateway.PeerUser, Password: "peers"})
		t.Cleanup(func() { s.stop() })
	}
	return c
}

func startCluster(t *testing.T, locks ...*lockfile.Lock) *cluster {
	t.Helper()
	c := newCluster(t)
	for i := range c.servers {
		check(t, c.restart(i, locks...))
	}
	return c
}

// restart stops a server if it runs, and starts it as eliad would with a cluster file that names the locks.
func (c *cluster) restart(number int, locks ...*lockfile.Lock) error {
	plans, err := newPlans(locks, len(c.peers))
	if err != nil {
		return err
	}
	m, err := NewManager(Config{
		Server: number, Peers: c.peers, Settings: Settings{Locks: locks}, Logger: slog.New(slog.DiscardHandler),
		ReadFile: func() (Settings, error) { return Settings{Locks: locks}, nil },
	})
	if err != nil {
		return err
	}
	return c.start(number, plans[0].Plan, m)
}

// start runs a server. With no manager it keeps no record, like one of an earlier release.
func (c *cluster) start(number int, plan *gateway.Plan, m *Manager) error {
	t, s := c.t, c.servers[number]
	s.stop()
	ctx, cancel := context.WithCancel(context.WithoutCancel(t.Context()))
	store, err := mariadb.Open(s.dsn)
	check(t, err)
	log, err := jetstream.Dial(jetstream.Config{URL: c.log})
	check(t, err)
	closers := []func(){func() { _ = store.Close() }, log.Close, cancel}
	s.manager, s.stop = m, sync.OnceFunc(func() {
		for _, closer := range slices.Backward(closers) {
			closer()
		}
	})
	logger := slog.New(slog.DiscardHandler)
	nodeConfig := runtime.Config{Table: plan.Table, Server: runtime.Server(number), Store: faultyStore{store, s}, Log: log, Logger: logger, Patience: 200 * time.Millisecond}
	if m != nil {
		nodeConfig.Releases = m.Releases(ctx)
	}
	node, err := runtime.Start(ctx, nodeConfig)
	if err != nil {
		return err
	}
	closers = append(closers, func() {
		ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
		defer cancel()
		if err := node.Stop(ctx); err != nil {
			t.Error(err)
		}
	})
	dsn, err := mysql.ParseDSN(s.dsn)
	check(t, err)
	config := gateway.Config{
		Plan: plan, Server: nodeConfig.Server, Node: node, Store: store, Peers: c.peers, Passwords: map[string]string{"app": "app"},
		Database: gateway.Endpoint{Address: dsn.Addr, User: dsn.User, Database: dsn.DBName}, Logger: logger, Metrics: prometheus.NewRegistry(),
	}
	if m != nil {
		m.SetNode(node)
		config.Controller = m
	}
	listener, err := net.Listen("tcp", c.peers[number].Address)
	check(t, err)
	g, err := gateway.Start(ctx, listener, config)
	check(t, err)
	serving, stopServing := context.WithCancel(ctx)
	var running sync.WaitGroup
	if m != nil {
		running.Go(func() { m.Run(serving) })
	}
	closers = append(closers, func() {
		stopServing()
		g.Stop(serving)
		running.Wait()
	})
	return nil
}

func (c *cluster) reload(locks ...*lockfile.Lock) error {
	outcomes, err := Reload(c.t.Context(), c.peers, Settings{Locks: locks})
	for _, o := range outcomes {
		err = errors.Join(err, o.Err)
	}
	return err
}

func (c *cluster) report(server int) Report {
	c.t.Helper()
	report, err := Describe(c.t.Context(), server, c.peers[server], nil)
	check(c.t, err)
	return report
}

// runs fails unless a server runs just these plans.
func (c *cluster) runs(server int, locks ...*lockfile.Lock) error {
	var want []string
	for _, lock := range locks {
		want = append(want, digest(lock))
	}
	if report := c.report(server); !slices.Equal(report.Running, want) {
		return fmt.Errorf("server %d runs %v, want %v; it waits for %q", server, report.Running, want, report.WaitingFor)
	}
	return nil
}

func (c *cluster) allRun(locks ...*lockfile.Lock) error {
	return errors.Join(c.runs(0, locks...), c.runs(1, locks...), c.runs(2, locks...))
}

func (c *cluster) awaitAllRun(locks ...*lockfile.Lock) {
	c.t.Helper()
	programtest.Eventually(c.t, func() error { return c.allRun(locks...) })
}

func (c *cluster) awaitReason(server int, part string) {
	c.t.Helper()
	programtest.Eventually(c.t, func() error {
		if why := c.report(server).WaitingFor; !strings.Contains(why, part) {
			return fmt.Errorf("server %d waits for %q, want %q", server, why, part)
		}
		return nil
	})
}

// connect returns one connection of the application's.
func (c *cluster) connect(server int) *sql.DB {
	c.t.Helper()
	db, err := sql.Open("mysql", "app:app@tcp("+c.peers[server].Address+")/?multiStatements=true")
	check(c.t, err)
	db.SetMaxOpenConns(1)
	c.t.Cleanup(func() { _ = db.Close() })
	return db
}

// send runs statements on a new connection, as a build of the lock if there is one.
func (c *cluster) send(server int, lock *lockfile.Lock, statements string) error {
	db := c.connect(server)
	defer db.Close()
	if lock != nil {
		statements = "SELECT elia_plan('" + digest(lock) + "');" + statements
	}
	_, err := db.Exec(statements)
	return err
}

// These run on server 1.
const (
	runSet = "SELECT elia_begin('set', 1); UPDATE notes SET body = body + 1 WHERE id = 1; SELECT elia_end()"
	runGet = "SELECT elia_begin('get', 1); SELECT body FROM notes WHERE id = 1; SELECT elia_end()"
	runSee = "SELECT elia_begin('see', 1); UPDATE notes SET seen = seen + 1 WHERE id = 1; SELECT elia_end()"
)

// readSeen is unannounced, so a server refuses it exactly if it guards by a region of that column.
const readSeen = "SELECT seen FROM notes"
