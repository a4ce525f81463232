package gateway_test

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"
	"github.com/prometheus/client_golang/prometheus"

	"elia/internal/testkit/mariadbtest"
	"elia/runtime"
	"elia/runtime/gateway"
	"elia/runtime/jetstream"
	"elia/runtime/mariadb"
)

var shared mariadbtest.Shared

func TestMain(m *testing.M) {
	_ = mysql.SetLogger(&mysql.NopLogger{})
	untaken := gateway.RecordTransitions()
	status := m.Run()
	shared.Stop()
	if list := untaken(); status == 0 && ranAllTests() && len(list) > 0 {
		fmt.Printf("FAIL: state.go lists transitions that no test takes:\n\t%s\n", strings.Join(list, "\n\t"))
		status = 1
	}
	os.Exit(status)
}

// hadDatabase stays false if the tests of clusters are skipped.
var hadDatabase atomic.Bool

func ranAllTests() bool {
	return hadDatabase.Load() && flag.Lookup("test.run").Value.String() == "" && flag.Lookup("test.skip").Value.String() == ""
}

const (
	password = "client's secret"
	digest   = "0123456789abcdef"
)

var isolation = mariadbtest.Either("@@tx_isolation", "@@transaction_isolation")

var schema = []string{
	"CREATE TABLE cart (id BIGINT AUTO_INCREMENT PRIMARY KEY, note LONGBLOB)",
	"CREATE TABLE item (id INT PRIMARY KEY, stock INT NOT NULL, seen INT)",
	"CREATE TABLE person (name VARCHAR(20) PRIMARY KEY)",
	"CREATE VIEW basket AS SELECT id FROM cart",
	"CREATE VIEW shelf AS SELECT id, stock FROM item",
	"CREATE FUNCTION restock() RETURNS INT BEGIN UPDATE item SET stock = 0; RETURN 1; END",
	"CREATE PROCEDURE twice() BEGIN SELECT 1; SELECT 2; END",
	"INSERT INTO item VALUES (1, 100, 0), (2, 100, 0)",
}

func plan() *gateway.Plan {
	id := &runtime.Input{Name: "id"}
	return &gateway.Plan{
		Digest: digest,
		Table: &runtime.Table{Servers: 3, Transactions: []runtime.Transaction{
			{Name: "fill", Class: runtime.Local, Key: id},
			{Name: "create", Class: runtime.Local},
			{Name: "look", Class: runtime.Local, Key: id, ReadOnly: true},
			{Name: "buy", Class: runtime.Global, Key: id},
			{Name: "give", Class: runtime.LocalGlobal, Key: id, Guard: []runtime.Input{{Name: "to"}}},
			{Name: "greet", Class: runtime.Local, Key: &runtime.Input{Name: "name", Routing: runtime.ByText}},
		}},
		Writes: [][]string{{"cart"}, {"cart"}, {}, {"cart", "item"}, {"cart"}, {"person"}},
		Partitioned: []gateway.Partitioned{
			{Table: "cart", Rows: true}, {Table: "person", Rows: true}, {Table: "item", Columns: []string{"seen"}},
		},
	}
}

type server struct {
	db      *sql.DB
	config  gateway.Config
	gateway *gateway.Gateway
	metrics *prometheus.Registry
}

type cluster struct {
	t       *testing.T
	servers []*server
	log     lockedBuffer
}

type lockedBuffer struct {
	sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.text.Write(p)
}

func (b *lockedBuffer) String() string {
	b.Lock()
	defer b.Unlock()
	return b.text.String()
}

// take returns what has been written, and forgets it.
func (b *lockedBuffer) take() string {
	b.Lock()
	defer b.Unlock()
	defer b.text.Reset()
	return b.text.String()
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return value
	}
}

func startCluster(t *testing.T, adjust ...func(*gateway.Config, *runtime.Config)) *cluster {
	t.Helper()
	t.Parallel()
	return startClusterOn(t, shared.Server(t), adjust...)
}

func startClusterOn(t *testing.T, database *mariadbtest.Server, adjust ...func(*gateway.Config, *runtime.Config)) *cluster {
	t.Helper()
	c, p := &cluster{t: t}, plan()
	hadDatabase.Store(true)
	// A panic or an unlisted transition ends only its session, which a test might not notice.
	t.Cleanup(func() {
		if log := c.log.String(); strings.Contains(log, "please report this") {
			t.Errorf("a session failed:\n%s", log)
		}
	})
	nats := must(jetstream.Serve(jetstream.ServerConfig{Dir: t.TempDir()}))(t)
	t.Cleanup(nats.Close)
	listeners, peers := make([]net.Listener, 3), make([]gateway.Endpoint, 3)
	for i := range listeners {
		listeners[i] = must(net.Listen("tcp", "127.0.0.1:0"))(t)
		peers[i] = gateway.Endpoint{Address: listeners[i].Addr().String(), User: gateway.PeerUser, Password: "peers' secret"}
	}
	logger := slog.New(slog.NewTextHandler(&c.log, nil))
	for i, listener := range listeners {
		db, dsn := database.NewDatabase(t)
		for _, statement := range schema {
			must(db.ExecContext(t.Context(), statement))(t)
		}
		store, parsed := must(mariadb.Open(dsn))(t), must(mysql.ParseDSN(dsn))(t)
		belt := must(jetstream.Dial(jetstream.Config{URL: nats.URL()}))(t)
		s := &server{db: db, metrics: prometheus.NewRegistry()}
		node := runtime.Config{Table: p.Table, Server: runtime.Server(i), Store: store, Log: belt, Logger: logger, MaxParallel: 1}
		s.config = gateway.Config{
			Plan: p, Server: node.Server, Store: store, Peers: peers, Passwords: map[string]string{"shop": password, "other": password},
			Database: gateway.Endpoint{Address: parsed.Addr, User: parsed.User, Database: parsed.DBName}, Logger: logger, Metrics: s.metrics,
		}
		for _, change := range adjust {
			change(&s.config, &node)
		}
		s.config.Node = must(runtime.Start(t.Context(), node))(t)
		s.gateway = must(gateway.Start(t.Context(), listener, s.config))(t)
		t.Cleanup(func() {
			s.kill()
			ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 10*time.Second)
			defer cancel()
			if err := errors.Join(s.config.Node.Stop(ctx), store.Close()); err != nil {
				t.Errorf("an operation or the token has leaked: %v", err)
			}
			belt.Close()
		})
		c.servers = append(c.servers, s)
	}
	return c
}

// kill stops a gateway without waiting for its operations.
func (s *server) kill() {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	s.gateway.Stop(ctx)
}

func (c *cluster) dsn(server int) *mysql.Config {
	config := mysql.NewConfig()
	config.Net, config.Addr, config.User, config.Passwd = "tcp", c.servers[server].config.Peers[server].Address, "shop", password
	config.DBName, config.ReadTimeout = c.servers[server].config.Database.Database, time.Minute
	return config
}

// client is one connection.
type client struct {
	t    *testing.T
	db   *sql.DB
	conn *sql.Conn
}

func connect(t *testing.T, config *mysql.Config) (*client, error) {
	t.Helper()
	db := sql.OpenDB(must(mysql.NewConnector(config))(t))
	db.SetMaxIdleConns(0)
	conn, err := db.Conn(t.Context())
	c := &client{t, db, conn}
	t.Cleanup(c.close)
	return c, err
}

func (c *cluster) connect(server int) *client {
	c.t.Helper()
	return must(connect(c.t, c.dsn(server)))(c.t)
}

func (c *client) close() {
	if c.conn != nil {
		_ = c.conn.Close()
	}
	_ = c.db.Close()
}

type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// text returns all results of a statement, with "," between cells and ";" between rows.
func text(ctx context.Context, db querier, query string, args ...any) (string, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return "", err
	}
	defer rows.Close()
	var lines []string
	for more := true; more; more = rows.NextResultSet() {
		for columns, _ := rows.Columns(); rows.Next(); {
			cells, targets := make([]string, len(columns)), make([]any, len(columns))
			for i := range cells {
				targets[i] = &cells[i]
			}
			if err := rows.Scan(targets...); err != nil {
				return "", err
			}
			lines = append(lines, strings.Join(cells, ","))
		}
	}
	return strings.Join(lines, ";"), rows.Err()
}

func (c *client) try(query string, args ...any) (string, error) {
	return text(c.t.Context(), c.conn, query, args...)
}

// do runs statements, and returns the result of the last.
func (c *client) do(queries ...string) (result string) {
	c.t.Helper()
	for _, query := range queries {
		var err error
		if result, err = c.try(query); err != nil {
			c.t.Fatalf("%s: %v", query, err)
		}
	}
	return result
}

func (c *client) want(query, want string, args ...any) {
	c.t.Helper()
	if got, err := c.try(query, args...); err != nil || got != want {
		c.t.Errorf("%s: got %.200q, %v; want %.200q", query, got, err, want)
	}
}

func (c *client) fails(query string, number uint16, part string) {
	c.t.Helper()
	_, err := c.try(query)
	wantError(c.t, query, err, number, part)
}

func wantError(t *testing.T, what string, err error, number uint16, part string) {
	t.Helper()
	if got, ok := errors.AsType[*mysql.MySQLError](err); !ok || got.Number != number || !strings.Contains(got.Message, part) {
		t.Errorf("%.100s: got %v, want error %d with %q", what, err, number, part)
	}
}

// wantStored waits until a query gives these results on the databases themselves.
func (c *cluster) wantStored(query string, want ...string) {
	c.t.Helper()
	var got []string
	for deadline := time.Now().Add(10 * time.Second); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		got = nil
		for _, s := range c.servers {
			got = append(got, must(text(c.t.Context(), s.db, query))(c.t))
		}
		if fmt.Sprintf("%q", got) == fmt.Sprintf("%q", want) {
			return
		}
	}
	c.t.Errorf("%s: the databases have %q, want %q", query, got, want)
}

// await waits until a database runs a statement.
func (c *cluster) await(server int, statement string) {
	c.t.Helper()
	for deadline := time.Now().Add(10 * time.Second); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if must(text(c.t.Context(), c.servers[server].db, "SELECT id FROM information_schema.processlist WHERE db = DATABASE() AND info = ?", statement))(c.t) != "" {
			return
		}
	}
	c.t.Fatalf("server %d never ran %s", server, statement)
}

// background runs a statement, and returns where its error will be.
func (c *client) background(query string) <-chan error {
	done := make(chan error, 1)
	go func() {
		_, err := c.try(query)
		done <- err
	}()
	return done
}

// onBothBackends runs a test with its operation on the client's own server, and on another. The key routes to server 1.
func onBothBackends(t *testing.T, test func(*testing.T, *cluster, *client), adjust ...func(*gateway.Config, *runtime.Config)) {
	t.Helper()
	t.Parallel()
	for home, name := range []string{"forwarded", "own server"} {
		t.Run(name, func(t *testing.T) {
			c := startCluster(t, adjust...)
			test(t, c, c.connect(home))
		})
	}
}
