package compat

import (
	"context"
	"crypto/tls"
	"database/sql"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"

	"elia/internal/testkit/programtest"
)

const (
	clientPassword = "shop-secret"
	peerPassword   = "peers-secret"
	logPassword    = "log-secret"
)

// The cluster files name these variables. Parallel tests cannot each set their own.
func setSecrets() error {
	for name, value := range map[string]string{
		"SHOP_PASSWORD": clientPassword, "PEERS_PASSWORD": peerPassword, "DATABASE_PASSWORD": databasePassword, "LOG_PASSWORD": logPassword,
	} {
		if err := os.Setenv(name, value); err != nil {
			return err
		}
	}
	return nil
}

// eliads is a [cluster] of eliad processes, under one of the release's cluster files.
type eliads struct {
	dir, file         string
	logPort           int
	ports, adminPorts [3]int
	// clientTLS is set if the servers require TLS.
	clientTLS *tls.Config
	running   map[int]*programtest.Server
}

// newEliads writes a cluster file to dir, with the plan and the secrets that it names. Only its ports
// and the names of its databases are replaced, with the test's own.
func newEliads(t *testing.T, r release, file, dir string, m *mariaDB, databases []database) *eliads {
	t.Helper()
	c := &eliads{dir: dir, file: filepath.Join(dir, file), logPort: programtest.FreePort(t), running: map[int]*programtest.Server{}}
	replacements := []string{"13306", fmt.Sprint(m.port), "14222", fmt.Sprint(c.logPort)}
	for i := range c.ports {
		c.ports[i], c.adminPorts[i] = programtest.FreePort(t), programtest.FreePort(t)
		replacements = append(replacements, fmt.Sprint(14400+i), fmt.Sprint(c.ports[i]), fmt.Sprint(14500+i), fmt.Sprint(c.adminPorts[i]))
	}
	for i, d := range databases {
		replacements = append(replacements, fmt.Sprint("shop_", i), d.name)
	}
	c.write(t, file, []byte(strings.NewReplacer(replacements...).Replace(string(r.read(t, "clusters/"+file)))))
	c.write(t, "elia.lock.yaml", r.read(t, "shop/elia.lock.yaml"))
	for name, secret := range map[string]string{"shop": clientPassword, "peers": peerPassword, "database": databasePassword, "log": logPassword} {
		c.write(t, name+".secret", []byte(secret+"\n"))
	}
	check(t, os.Symlink(m.socket, filepath.Join(dir, "mariadb.sock")))
	t.Cleanup(func() {
		for server := range c.ports {
			if log, err := os.ReadFile(c.logFile(server)); err == nil && t.Failed() {
				t.Logf("the log of server %d:\n%.2000s", server, log)
			}
		}
	})
	return c
}

func (c *eliads) write(t *testing.T, name string, content []byte) {
	t.Helper()
	writeFile(t, filepath.Join(c.dir, name), content)
}

func (c *eliads) logFile(server int) string {
	return filepath.Join(c.dir, fmt.Sprint("stderr", server))
}

func (c *eliads) start(t *testing.T, servers ...int) {
	t.Helper()
	for _, server := range servers {
		args := []string{"serve", c.file, "--server", fmt.Sprint(server)}
		if server > 0 { // so that a cluster uses the default and both values
			args = append(args, "--log-format", []string{"json", "text"}[server-1])
		}
		c.running[server] = programtest.Start(t, c.logFile(server), programtest.Eliad(t), args...)
	}
	for _, server := range servers {
		db := c.client(t, server)
		programtest.Eventually(t, func() error {
			// The others would wait in vain for a server that has the log.
			for other, process := range c.running {
				select {
				case <-process.Exited():
					t.Fatalf("server %d has ended: %v", other, process.Wait())
				default:
				}
			}
			// A server that is starting takes connections, and greets them only once it serves.
			ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
			defer cancel()
			return db.PingContext(ctx)
		})
		check(t, db.Close())
	}
}

// stop stops server 0 last, because it may have the log.
func (c *eliads) stop(t *testing.T) {
	t.Helper()
	for _, server := range slices.Backward(slices.Sorted(maps.Keys(c.running))) {
		check(t, c.running[server].Terminate())
		check(t, c.running[server].Wait())
	}
	clear(c.running)
}

// client returns one connection to a server.
func (c *eliads) client(t *testing.T, server int) *sql.DB {
	t.Helper()
	config := mysql.NewConfig()
	config.User, config.Passwd, config.TLS = "shop", clientPassword, c.clientTLS
	config.Net, config.Addr = "tcp", fmt.Sprint("127.0.0.1:", c.ports[server])
	config.Logger = &mysql.NopLogger{}
	connector, err := mysql.NewConnector(config)
	check(t, err)
	db := sql.OpenDB(connector)
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func (c *eliads) run(t *testing.T, op operation) string {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatalf("%s(%s) through server %d: %v", op.transaction, op.key, op.server, err)
		}
	}
	db := c.client(t, op.server)
	defer db.Close()
	call := func(query string, args ...any) {
		t.Helper()
		_, err := db.Exec(query, args...)
		must(err)
	}
	call("SELECT elia_after(?)", uint64(op.after))
	if op.key == "" {
		call("SELECT elia_begin(?)", op.transaction)
	} else {
		call("SELECT elia_begin(?, ?)", op.transaction, op.key)
	}
	tx, err := db.Begin()
	must(err)
	defer tx.Rollback() //nolint:errcheck // it fails once the commit has succeeded
	cell, err := op.execute(tx)
	must(err)
	must(tx.Commit())
	call("SELECT elia_end()")
	return cell
}

func eliadContinues(t *testing.T, r release, m *mariaDB) {
	t.Helper()
	dir := t.TempDir()
	h := r.unpack(t, "mariadb", dir)
	databases := m.restore(t, dir)
	recovery := recovery{history: h, release: r, cluster: newEliads(t, r, "embedded.yaml", dir, m, databases), databases: pools(databases)}
	recovery.catchUp(t)
	recovery.carryOn(t)
}

func instrumentedBuildRuns(t *testing.T, r release, m *mariaDB) {
	t.Helper()
	connector, build := programtest.Connector(t), t.TempDir()
	r.copyTo(t, build, "instrumented", "client")
	classes := filepath.Join(build, "classes")
	programtest.Javac(t, build, "-J-XX:TieredStopAtLevel=1", "-d", classes)

	databases := m.newShops(t, r, 3)
	c := newEliads(t, r, "embedded.yaml", t.TempDir(), m, databases)
	c.write(t, "elia.lock.yaml", r.read(t, "instrumented/elia.lock.yaml"))
	c.start(t, 0, 1, 2)
	url := func(server int) string {
		return fmt.Sprintf("jdbc:elia:mariadb://127.0.0.1:%d/%s?user=shop&password=%s", c.ports[server], databases[server].name, clientPassword)
	}
	r.requireText(t, "eliad/client.txt", programtest.Run(t, "java", programtest.JavaArgs(classes+":"+connector, "shop.Main", url(0), url(1))...))
}
