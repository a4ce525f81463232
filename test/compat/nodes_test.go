package compat

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"elia/runtime"
	"elia/runtime/jetstream"
	"elia/runtime/mariadb"
	"elia/runtime/sqlite"
)

func TestRuntimeContinuesOnSQLite(t *testing.T) {
	t.Parallel()
	for _, r := range releases {
		t.Run(r.name, func(t *testing.T) {
			dir := t.TempDir()
			h := r.unpack(t, "sqlite", dir)
			path := func(server int) string { return filepath.Join(dir, fmt.Sprintf("server%d.db", server)) }
			var databases []*sql.DB
			for server := range r.table.Servers {
				databases = append(databases, open(t, "sqlite", path(server)+"?_pragma=busy_timeout(30000)"))
			}
			continueWithNodes(t, r, h, dir, databases, func(server int) (store, error) { return sqlite.Open(path(server)) })
		})
	}
}

func runtimeContinuesOnMariaDB(t *testing.T, r release, m *mariaDB) {
	t.Helper()
	dir := t.TempDir()
	h := r.unpack(t, "mariadb", dir)
	databases := m.restore(t, dir)
	continueWithNodes(t, r, h, dir, pools(databases), func(server int) (store, error) { return mariadb.Open(m.dsn(databases[server].name)) })

	// Triggers of the release that today's store took for the application's would outlast this.
	admin, err := mariadb.Open(databases[0].rootDSN)
	check(t, err)
	defer admin.Close()
	check(t, admin.Uninstall(t.Context()))
	triggers := []string{"SELECT trigger_name, TRIM(action_statement) FROM information_schema.triggers WHERE trigger_schema = DATABASE()"}
	if diff := cmp.Diff(rows(t, m.newShops(t, r, 1)[0].root, triggers), rows(t, databases[0].root, triggers)); diff != "" {
		t.Errorf("the triggers after Uninstall (-schema +got):\n%s", diff)
	}
}

func continueWithNodes(t *testing.T, r release, h history, dir string, databases []*sql.DB, openStore func(int) (store, error)) {
	t.Helper()
	log, err := jetstream.Serve(jetstream.ServerConfig{Dir: filepath.Join(dir, "elia-log")})
	check(t, err)
	defer log.Close()
	c := &nodes{release: r, logURL: log.URL(), openStore: openStore, running: map[int]node{}}
	defer c.stop(t)
	recovery := recovery{history: h, release: r, cluster: c, databases: databases}
	recovery.catchUp(t)
	c.retry(t, h)
	recovery.carryOn(t)
}

type store interface {
	runtime.Store
	Close() error
}

// nodes is a [cluster] in this process, with the release's router.
type nodes struct {
	release   release
	logURL    string
	openStore func(server int) (store, error)
	running   map[int]node
}

type node struct {
	*runtime.Node
	store store
	log   *jetstream.Log
}

// patient returns a context that outlasts any step that is not stuck.
func patient(t *testing.T) context.Context {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), time.Minute)
	t.Cleanup(cancel)
	return ctx
}

func (c *nodes) start(t *testing.T, servers ...int) {
	t.Helper()
	for _, server := range servers {
		store, err := c.openStore(server)
		check(t, err)
		log, err := jetstream.Dial(jetstream.Config{URL: c.logURL})
		check(t, err)
		started, err := runtime.Start(patient(t), runtime.Config{
			Table: c.release.table, Server: runtime.Server(server), Store: store, Log: log, Logger: slog.New(slog.NewTextHandler(t.Output(), nil)),
			// The recorded ids must count as recent however old the fixture gets.
			RememberIDs: 200 * 365 * 24 * time.Hour,
		})
		if err != nil {
			log.Close()
			t.Fatal(errors.Join(err, store.Close()))
		}
		c.running[server] = node{started, store, log}
	}
}

func (c *nodes) stop(t *testing.T) {
	t.Helper()
	for server, n := range c.running {
		if err := errors.Join(n.Stop(patient(t)), n.store.Close()); err != nil {
			t.Errorf("stop server %d: %v", server, err)
		}
		n.log.Close()
	}
	clear(c.running)
}

// constructors names the constructor that makes a key of each routing from a string.
var constructors = map[runtime.Routing]string{
	runtime.ByInteger: "Decimal", runtime.ByText: "Text", runtime.ByUnicodeText: "UnicodeText", runtime.ByBytes: "Bytes",
}

func (c *nodes) run(t *testing.T, op operation) (cell string) {
	t.Helper()
	table, i := c.release.table, c.release.index(t, op.transaction)
	var keys []runtime.Key
	if input := table.Transactions[i].Key; input != nil {
		keys = append(keys, key(t, constructors[input.Routing], op.key))
	}
	route := table.Route(i, keys...)
	if route.Server != runtime.AnyServer {
		op.server = int(route.Server)
	}
	_, err := c.running[op.server].Run(patient(t), route, func(_ context.Context, tx *sql.Tx) (err error) {
		cell, err = op.execute(tx)
		return err
	}, runtime.After(op.after))
	if err != nil {
		t.Fatalf("%s(%s) on server %d: %v", op.transaction, op.key, op.server, err)
	}
	return cell
}

// retry sends each operation again that committed before the kill, a global one to every server. None has a key.
func (c *nodes) retry(t *testing.T, h history) {
	t.Helper()
	for _, op := range h.Remembered {
		route := c.release.table.Route(c.release.index(t, op.Transaction))
		for server, n := range c.running {
			if !op.Global && server != op.Server {
				continue
			}
			reply, err := n.Run(patient(t), route, func(context.Context, *sql.Tx) error { return errors.New("it ran a second time") }, runtime.WithID(op.ID))
			if err != nil || !reply.Repeated {
				t.Errorf("server %d does not recognise %s with the id %q: %v", server, op.Transaction, op.ID, err)
			}
		}
	}
}

func open(t *testing.T, driver, dsn string) *sql.DB {
	t.Helper()
	db, err := sql.Open(driver, dsn)
	check(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}
