package endtoend

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"elia/internal/testkit/mariadbtest"
	"elia/internal/testkit/programtest"
)

const (
	clientPassword   = "s3cret-of-the-client"
	databasePassword = "s3cret/of@the:database"
	peerPassword     = "s3cret-of-the-peers"
)

type database struct {
	*sql.DB
	port int
}

// startDatabase starts a database server on loopback, with the account that docs/mariadb.md asks for.
func startDatabase(t *testing.T, scripts ...string) database {
	t.Helper()
	port := programtest.FreePort(t)
	server := mariadbtest.Start(t, "--skip-networking=0", "--bind-address=127.0.0.1", fmt.Sprint("--port=", port), "--skip-name-resolve")
	root, err := sql.Open("mysql", server.DSN+"?multiStatements=true")
	check(t, err)
	t.Cleanup(func() { _ = root.Close() })
	_, err = root.Exec("CREATE USER elia@'127.0.0.1' IDENTIFIED BY '" + databasePassword + "';" +
		"GRANT SELECT, INSERT, UPDATE, DELETE, CREATE, TRIGGER, EVENT, EXECUTE, SHOW VIEW ON test.* TO elia@'127.0.0.1';" +
		"GRANT " + mariadbtest.Either("SELECT ON mysql.proc", "SHOW_ROUTINE ON *.*") + " TO elia@'127.0.0.1'")
	check(t, err)
	for _, script := range scripts {
		text, err := os.ReadFile(script)
		check(t, err)
		_, err = root.Exec(string(text))
		check(t, err)
	}
	return database{root, port}
}

// value returns the one cell of a query.
func (d database) value(t *testing.T, query string, args ...any) string {
	t.Helper()
	var cell sql.NullString
	check(t, d.QueryRow(query, args...).Scan(&cell))
	return cell.String
}

type server struct {
	database
	port, admin int
	process     *programtest.Server
	log         string
}

type cluster struct {
	t       *testing.T
	file    string
	servers []*server
}

// startCluster starts three eliad on three database servers. more is added to the cluster file.
func startCluster(t *testing.T, lock, more string, scripts ...string) *cluster {
	t.Helper()
	dir := t.TempDir()
	c := &cluster{t: t, file: filepath.Join(dir, "cluster.yaml")}
	t.Setenv("SHOP_PASSWORD", clientPassword)
	t.Setenv("DATABASE_PASSWORD", databasePassword)
	text := fmt.Sprintf(`plan: %q
clients: [{user: shop, password: {env: SHOP_PASSWORD}}]
peer_password: {file: peer.secret}
database: {name: test, user: elia, password: {env: DATABASE_PASSWORD}}
log: {listen: %d}
%s
servers:
`, lock, programtest.FreePort(t), more)
	for i := range 3 {
		s := &server{database: startDatabase(t, scripts...), port: programtest.FreePort(t), admin: programtest.FreePort(t), log: filepath.Join(dir, fmt.Sprint("log", i))}
		text += fmt.Sprintf("  - {address: %d, admin: %d, database: {address: %d}}\n", s.port, s.admin, s.database.port)
		c.servers = append(c.servers, s)
	}
	check(t, os.WriteFile(c.file, []byte(text), 0o600))
	check(t, os.WriteFile(filepath.Join(dir, "peer.secret"), []byte(peerPassword+"\n"), 0o600))
	t.Cleanup(func() {
		for i, s := range c.servers {
			if log := s.logText(); strings.Contains(log, "s3cret") || t.Failed() {
				t.Errorf("the log of server %d, which must have no secret:\n%.4000s", i, log)
			}
		}
	})
	// Server 0 has the log, and the others wait for it.
	for _, i := range []int{2, 1, 0} {
		c.start(i)
	}
	for i := range c.servers {
		c.awaitReady(i)
	}
	return c
}

func (s *server) logText() string {
	text, _ := os.ReadFile(s.log) // there is none if it never started
	return string(text)
}

func (c *cluster) start(i int) {
	c.t.Helper()
	s := c.servers[i]
	s.process = programtest.Start(c.t, s.log, programtest.Eliad(c.t), "serve", c.file, "--server", fmt.Sprint(i))
}

func (c *cluster) kill(i int) { c.servers[i].process.Kill() }

func (c *cluster) get(i int, path string) (string, error) {
	return programtest.Get(c.servers[i].admin, path)
}

func (c *cluster) awaitReady(i int) {
	c.t.Helper()
	programtest.Eventually(c.t, func() error {
		_, err := c.get(i, "/readyz")
		return err
	})
}

// metric adds up one series over the servers.
func (c *cluster) metric(series string) (sum float64) {
	c.t.Helper()
	for i := range c.servers {
		page, err := c.get(i, "/metrics")
		check(c.t, err)
		_, rest, _ := strings.Cut(page, "\n"+series+" ")
		var value float64
		if _, err := fmt.Sscan(rest, &value); err != nil {
			c.t.Fatalf("server %d has no metric %s", i, series)
		}
		sum += value
	}
	return sum
}

func (c *cluster) url(i int) string {
	return fmt.Sprintf("jdbc:elia:mariadb://127.0.0.1:%d/test?user=shop&password=%s", c.servers[i].port, clientPassword)
}

// agree waits until a query gives one value on all databases, and returns it.
func (c *cluster) agree(query string) (value string) {
	c.t.Helper()
	programtest.Eventually(c.t, func() error {
		value = c.servers[0].value(c.t, query)
		for i, s := range c.servers {
			if other := s.value(c.t, query); other != value {
				return fmt.Errorf("%s: server 0 has %.300s, and server %d has %.300s", query, value, i, other)
			}
		}
		return nil
	})
	return value
}

// none fails if a query counts anything on any database. ? is the server's number.
func (c *cluster) none(what, query string) {
	c.t.Helper()
	for i, s := range c.servers {
		if n := s.value(c.t, strings.ReplaceAll(query, "?", fmt.Sprint(i))); n != "0" {
			c.t.Errorf("server %d has %s %s", i, n, what)
		}
	}
}
