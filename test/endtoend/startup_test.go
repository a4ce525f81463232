package endtoend

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"

	"elia/internal/testkit/mariadbtest"
	"elia/internal/testkit/programtest"
)

// describeCluster writes the file of a cluster whose databases are all in one database server, and starts no eliad.
func describeCluster(t *testing.T, host *mariadbtest.Server, servers int, lock, schema string) *cluster {
	t.Helper()
	dir := t.TempDir()
	c := &cluster{t: t, file: filepath.Join(dir, "cluster.yaml")}
	text := fmt.Sprintf(`plan: %q
clients: [{user: shop, password: {file: client.secret}}]
peer_password: {file: peer.secret}
log: {listen: %d}
servers:
`, lock, programtest.FreePort(t))
	statements, err := os.ReadFile(schema)
	check(t, err)
	for i := range servers {
		db, dsn := host.NewDatabase(t)
		for statement := range strings.Lines(string(statements)) {
			_, err := db.Exec(statement)
			check(t, err)
		}
		config, err := mysql.ParseDSN(dsn)
		check(t, err)
		s := &server{database: database{DB: db}, port: programtest.FreePort(t), admin: programtest.FreePort(t), log: filepath.Join(dir, fmt.Sprint("log", i))}
		text += fmt.Sprintf("  - {address: %d, admin: %d, database: {socket: %q, name: %s, user: %s}}\n", s.port, s.admin, config.Addr, config.DBName, config.User)
		c.servers = append(c.servers, s)
	}
	for name, content := range map[string]string{"cluster.yaml": text, "client.secret": clientPassword, "peer.secret": peerPassword} {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	t.Cleanup(func() {
		for i, s := range c.servers {
			if t.Failed() {
				t.Logf("the log of server %d:\n%.4000s", i, s.logText())
			}
		}
	})
	return c
}

func (c *cluster) startAll() {
	c.t.Helper()
	for i := range c.servers {
		c.start(i)
	}
	for i := range c.servers {
		c.awaitReady(i)
	}
}

// wantWaiting checks that a server tells operators and clients what it waits for.
func (c *cluster) wantWaiting(i int, what string) {
	t, want := c.t, "waiting for "+what
	t.Helper()
	programtest.Eventually(t, func() error {
		if _, err := c.get(i, "/readyz"); err == nil || !strings.Contains(err.Error(), want) {
			return fmt.Errorf("/readyz does not say that the server is %s: %w", want, err)
		}
		return nil
	})
	if log := c.servers[i].logText(); !strings.Contains(log, want) {
		t.Errorf("the log does not say that the server is %s:\n%s", want, log)
	}
	if status := programtest.RunIn(t, "", programtest.Eliad(t), "status", c.file); status.Status != 1 || !strings.Contains(status.Stdout, "  it is "+want) {
		t.Errorf("eliad status exits with %d and prints:\n%s", status.Status, status.Stdout)
	}
	db, err := sql.Open("mysql", fmt.Sprintf("shop:%s@tcp(127.0.0.1:%d)/", clientPassword, c.servers[i].port))
	check(t, err)
	defer db.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
	defer cancel()
	err = db.PingContext(ctx)
	if got, ok := errors.AsType[*mysql.MySQLError](err); !ok || got.Number != 9008 || !strings.Contains(got.Message, want) {
		t.Errorf("a client got %v, want error 9008 with %q", err, want)
	}
}

func TestServerWaitsForItsDatabaseAndTheLog(t *testing.T) {
	t.Parallel()
	host, out := mariadbtest.Start(t), t.TempDir()
	programtest.Run(t, programtest.Eliac(t), "instrument", "testdata/habits", "--servers", "2", "-o", out)
	c := describeCluster(t, host, 2, out+"/elia.lock.yaml", "testdata/habits/schema.sql")

	text, err := os.ReadFile(c.file)
	check(t, err)
	wrong := filepath.Join(filepath.Dir(c.file), "wrong.yaml")
	check(t, os.WriteFile(wrong, []byte(strings.ReplaceAll(string(text), "user: root", "user: root, password: {file: peer.secret}")), 0o600))
	if got := programtest.RunIn(t, "", programtest.Eliad(t), "serve", wrong, "--server", "1"); got.Status != 1 || !strings.Contains(got.Stderr, "Access denied") {
		t.Errorf("with a wrong password, eliad exits with %d and logs:\n%s", got.Status, got.Stderr)
	}

	host.Kill(t)
	c.start(1)
	c.wantWaiting(1, "its database")
	check(t, c.servers[1].process.Terminate())
	check(t, c.servers[1].process.Wait())

	c.start(1)
	c.wantWaiting(1, "its database")
	host.Restart(t)
	c.wantWaiting(1, "the log") // which server 0 runs
	c.start(0)
	c.awaitReady(0)
	c.awaitReady(1)
}
