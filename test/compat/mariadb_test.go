package compat

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/go-sql-driver/mysql"

	"elia/internal/testkit/certtest"
	"elia/internal/testkit/mariadbtest"
	"elia/internal/testkit/programtest"
)

// TestOnMariaDB runs all that needs MariaDB. One server has the databases of all clusters, since it is slow to start.
func TestOnMariaDB(t *testing.T) {
	t.Parallel()
	for _, r := range releases {
		t.Run(r.name, func(t *testing.T) {
			m := startMariaDB(t)
			for name, test := range map[string]func(*testing.T, release, *mariaDB){
				"runtime continues":   runtimeContinuesOnMariaDB,
				"eliad continues":     eliadContinues,
				"instrumented build":  instrumentedBuildRuns,
				"gateway's answers":   eliadAnswersAsItDid,
				"file with TLS":       eliadServesWithTLS,
				"file with token":     eliadLogsInWithToken,
				"file with NATS user": eliadLogsInWithCredentials,
			} {
				t.Run(name, func(t *testing.T) {
					t.Parallel()
					test(t, r, m)
				})
			}
		})
	}
}

const databasePassword = "database-secret"

type mariaDB struct {
	server *mariadbtest.Server
	socket string
	// port serves TLS with cert and key, and also trusts clients that show them.
	port      int
	cert, key []byte
}

// startMariaDB gives eliad's accounts only the privileges that the first release asked for, since a
// later one that needs more would break a cluster. The account elia_tls must show a certificate.
func startMariaDB(t *testing.T) *mariaDB {
	t.Helper()
	if mariadbtest.MySQL() {
		t.Skip("the fixtures were recorded on MariaDB")
	}
	m := &mariaDB{port: programtest.FreePort(t)}
	m.cert, m.key = certtest.Loopback(t)
	dir := t.TempDir()
	cert, key := filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem")
	writeFile(t, cert, m.cert)
	writeFile(t, key, m.key)
	m.server = mariadbtest.Start(t, "--skip-networking=0", "--bind-address=127.0.0.1", fmt.Sprint("--port=", m.port), "--skip-name-resolve",
		"--ssl-cert="+cert, "--ssl-key="+key, "--ssl-ca="+cert)
	root, err := mysql.ParseDSN(m.server.DSN)
	check(t, err)
	m.socket = root.Addr
	for _, statement := range []string{
		"CREATE USER elia@localhost IDENTIFIED BY '" + databasePassword + "'",
		"CREATE USER elia_tls@'127.0.0.1' IDENTIFIED BY '" + databasePassword + "' REQUIRE X509",
		"GRANT SELECT, INSERT, UPDATE, DELETE, CREATE, TRIGGER, EVENT, EXECUTE, SHOW VIEW ON `test%`.* TO elia@localhost, elia_tls@'127.0.0.1'",
		"GRANT SET USER ON *.* TO elia_tls@'127.0.0.1'", // the shop's trigger is defined by the other account
	} {
		_, err := m.server.DB.Exec(statement)
		check(t, err)
	}
	return m
}

func (m *mariaDB) dsn(database string) string {
	return fmt.Sprintf("elia:%s@unix(%s)/%s", databasePassword, m.socket, database)
}

type database struct {
	name, rootDSN string
	root          *sql.DB
}

func pools(databases []database) (all []*sql.DB) {
	for _, d := range databases {
		all = append(all, d.root)
	}
	return all
}

func (m *mariaDB) emptyDatabase(t *testing.T) database {
	t.Helper()
	root, dsn := m.server.NewDatabase(t)
	config, err := mysql.ParseDSN(dsn)
	check(t, err)
	return database{config.DBName, dsn, root}
}

// newShops returns databases with the shop's schema, which no server has used.
func (m *mariaDB) newShops(t *testing.T, r release, count int) (all []database) {
	t.Helper()
	for range count {
		d := m.emptyDatabase(t)
		_, err := open(t, "mysql", m.dsn(d.name)+"?multiStatements=true").Exec(string(r.read(t, "shop/schema.sql")))
		check(t, err)
		all = append(all, d)
	}
	return all
}

// restore loads the dumps of a recorded cluster from dir.
func (m *mariaDB) restore(t *testing.T, dir string) (all []database) {
	t.Helper()
	client := programtest.Installed(t, "mariadb", "mariadb-client")
	dumps, err := filepath.Glob(filepath.Join(dir, "server*.sql"))
	check(t, err)
	for _, dump := range dumps {
		d := m.emptyDatabase(t)
		// The dump sets the delimiter, so only the client can read it. Without --comments it would alter the triggers.
		result := programtest.RunIn(t, dir, client, "--no-defaults", "--socket="+m.socket, "--user=root", "--comments", "-e", "source "+filepath.Base(dump), d.name)
		if result.Status != 0 || result.Stderr != "" {
			t.Fatalf("load %s: %.2000s", filepath.Base(dump), result.Stderr)
		}
		all = append(all, d)
	}
	return all
}
