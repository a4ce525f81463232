package main

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/go-sql-driver/mysql"

	"elia/internal/eliad/doctor"
	"elia/internal/testkit/mariadbtest"
	"elia/internal/testkit/programtest"
)

// doctorCluster is the bookstore on three databases of one server, each with an account of its own.
type doctorCluster struct {
	t    *testing.T
	root *sql.DB
	dir  string
}

func (p doctorCluster) must(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

func (p doctorCluster) admin(script string) {
	p.t.Helper()
	_, err := p.root.Exec(script)
	p.must(err)
}

func (p doctorCluster) write(name, text string) string {
	p.t.Helper()
	path := filepath.Join(p.dir, name)
	p.must(os.WriteFile(path, []byte(text), 0o600))
	return path
}

func (p doctorCluster) load(server int) {
	p.t.Helper()
	schema, err := os.ReadFile("../../testdata/bookstore/db/schema.sql")
	p.must(err)
	p.admin(fmt.Sprintf(`DROP DATABASE IF EXISTS shop%[1]d; CREATE DATABASE shop%[1]d COLLATE utf8mb4_general_ci; USE shop%[1]d;
		DROP USER IF EXISTS elia%[1]d@localhost; CREATE USER elia%[1]d@localhost IDENTIFIED BY 's3cret' WITH MAX_USER_CONNECTIONS 50;
		GRANT SELECT, INSERT, UPDATE, DELETE, CREATE, TRIGGER, EVENT, EXECUTE, SHOW VIEW ON shop%[1]d.* TO elia%[1]d@localhost;`, server) + string(schema))
}

// expect runs the doctor, and wants its output to have each of the parts.
func (p doctorCluster) expect(status int, args []string, parts ...string) string {
	p.t.Helper()
	var out strings.Builder
	got := run(p.t.Context(), append([]string{"doctor"}, args...), &out, &out)
	var missing []string
	for _, part := range parts {
		if !strings.Contains(out.String(), part) {
			missing = append(missing, part)
		}
	}
	if got != status || missing != nil || strings.Contains(out.String(), "s3cret") {
		p.t.Errorf("got status %d, want %d, no secret, and %q in:\n%s", got, status, missing, &out)
	}
	return out.String()
}

// serve runs all three servers until the result is called.
func (p doctorCluster) serve(file string) (stop func()) {
	p.t.Helper()
	var stops []func()
	for server := range 3 {
		ctx, cancel := context.WithCancel(p.t.Context())
		var running sync.WaitGroup
		running.Go(func() { run(ctx, []string{"serve", file, "--server", fmt.Sprint(server)}, io.Discard, io.Discard) })
		stops = append(stops, func() {
			cancel()
			running.Wait()
		})
	}
	stop = func() {
		for _, server := range []int{2, 1, 0} { // server 0 has the log
			stops[server]()
		}
	}
	p.t.Cleanup(stop)
	programtest.Eventually(p.t, func() error {
		var out strings.Builder
		if run(p.t.Context(), []string{"status", file}, &out, &out) != exitDone {
			return errors.New(out.String())
		}
		return nil
	})
	return stop
}

func TestDoctorFromAFaultyClusterToARunningOne(t *testing.T) {
	database := mariadbtest.Start(t, "--max-connections=200")
	root, err := sql.Open("mysql", database.DSN+"?multiStatements=true")
	p := doctorCluster{t, root, t.TempDir()}
	p.must(err)
	defer root.Close()
	config, err := mysql.ParseDSN(database.DSN)
	p.must(err)
	lock, err := filepath.Abs("../../testdata/bookstore/elia.lock.yaml")
	p.must(err)
	text := fmt.Sprintf(`plan: %q
clients: [{user: shop, password: {file: client}}]
peer_password: {file: secret}
database: {socket: %q, password: {file: secret}}
log: {listen: %d}
servers:
`, lock, config.Addr, programtest.FreePort(t))
	for server := range 3 {
		p.load(server)
		text += fmt.Sprintf("  - {address: %d, database: {name: shop%d, user: elia%[2]d}}\n", programtest.FreePort(t), server)
	}
	p.write("secret", "s3cret")
	file := p.write("cluster.yaml", text)

	p.admin(`SET GLOBAL innodb_flush_log_at_trx_commit = 2, GLOBAL max_connections = 60, GLOBAL sql_mode = 'NO_BACKSLASH_ESCAPES';
		REVOKE TRIGGER ON shop0.* FROM elia0@localhost; ALTER TABLE shop0.item ADD colour INT;
		CREATE TABLE shop1.audit (what INT) ENGINE = MyISAM; ALTER TABLE shop1.author MODIFY a_lname VARCHAR(3) COLLATE utf8mb4_bin;
		CREATE VIEW shop1.cheap AS SELECT 1 AS n; CREATE VIEW shop2.cheap AS SELECT 2 AS n;
		ALTER USER elia1@localhost WITH MAX_USER_CONNECTIONS 9;
		ALTER DATABASE shop2 COLLATE utf8mb4_bin; DROP TABLE shop2.cc_xacts; CREATE EVENT shop2.nightly ON SCHEDULE EVERY 1 DAY DO DO 0`)
	p.expect(exitFailed, []string{file},
		"cannot read the secret", "(database, servers 0, 1 and 2): innodb_flush_log_at_trx_commit is 2", "sql_mode is not strict",
		"the gateway does not work under the sql_mode NO_BACKSLASH_ESCAPES", "GRANT TRIGGER ON `shop0`.*", "unchecked (database, server 0)",
		"(database, server 1): table audit has no primary", "table audit uses MyISAM", "(database, server 2): event nightly",
		"because of collation_database:\n      servers 0 and 1: utf8mb4_general_ci\n      server 2: utf8mb4_bin",
		"column item.colour differs", "column author.a_lname differs", "view cheap differs", "table cc_xacts differs",
		"(schema, server 0): table item has columns that the plan does not know of: colour", "(schema, server 2): the database lacks the table cc_xacts",
		"(connections, servers 0, 1 and 2): eliad may open 63 connections to the database server, and max_connections is 60",
		"(connections, server 1): eliad may open 21 connections to the database server, and the account's max_user_connections is 9")
	var report doctor.Report
	p.must(json.Unmarshal([]byte(p.expect(exitFailed, []string{file, "--server", "2", "--format", "json"}, "event nightly")), &report))
	if report.OK || strings.Contains(fmt.Sprint(report), "GRANT") {
		t.Errorf("the report on server 2 is %+v", report)
	}

	p.admin("SET GLOBAL innodb_flush_log_at_trx_commit = 1, GLOBAL max_connections = 200, GLOBAL sql_mode = DEFAULT")
	p.write("client", "s3cret")
	for server := range 3 {
		p.load(server)
	}
	const clean = "Found nothing that would stop a start: 0 errors, 0 warnings, 0 unchecked.\n"
	p.expect(exitDone, []string{file}, clean)
	var installed int
	p.must(root.QueryRow(`SELECT (SELECT COUNT(*) FROM information_schema.tables WHERE table_name LIKE 'elia%') +
		(SELECT COUNT(*) FROM information_schema.triggers WHERE trigger_name LIKE 'elia%')`).Scan(&installed))
	if _, err := os.Stat(filepath.Join(p.dir, "elia-log")); installed > 0 || err == nil {
		t.Errorf("the doctor has made %d tables and triggers, and the log's folder: %v", installed, err)
	}
	p.must(os.Symlink(config.Addr, filepath.Join(p.dir, "alias")))
	aliased := p.write("aliased.yaml", strings.Replace(text, "name: shop1, user: elia1", "socket: alias, name: shop0, user: elia0", 1))
	p.expect(exitFailed, []string{aliased}, "(database, servers 0 and 1): both have the same database")

	stop := p.serve(file)
	p.expect(exitDone, []string{file}, clean)
	p.write("wrong", "not the s3cret")
	p.expect(exitFailed, []string{p.write("wrong.yaml", strings.ReplaceAll(text, "{file: secret}", "{file: wrong}"))},
		"does not let a peer in", "cannot log in to the database shop1")
	for _, command := range []string{"status", "reload"} {
		var out strings.Builder
		if run(t.Context(), []string{command, filepath.Join(p.dir, "wrong.yaml")}, &out, &out) != exitFailed || !strings.Contains(out.String(), "peer_password") {
			t.Errorf("with a wrong password, %s says:\n%s", command, &out)
		}
	}
	stop()
	p.expect(exitDone, []string{file}, clean)

	// The databases hold rows that exist nowhere else, so a plan that misses them is no reason to load them afresh.
	p.write("misfit.lock.yaml", `version: 2
transactions:
  - {name: all, signature: s, class: local, writes: [], statements: [{sql: s, reads: [{table: shopping_cart, columns: [sc_time]}]}]}
servers: 3`)
	misfit := strings.Replace(text, fmt.Sprintf("%q", lock), "misfit.lock.yaml", 1)
	p.expect(exitFailed, []string{p.write("misfit.yaml", misfit)}, "its rows were placed under another plan", "Name the plan that the cluster has run")
	p.expect(exitFailed, []string{p.write("both.yaml", misfit+fmt.Sprintf("older_plans: [%q]\n", lock))}, "does not fit", "docs/releases.md")

	moved := strings.NewReplacer("shop0", "shop1", "shop1", "shop0", "elia0", "elia1", "elia1", "elia0", "log: {", "log: {dir: new, ").Replace(text)
	p.expect(exitFailed, []string{p.write("moved.yaml", moved)}, "its database is that of server 1", "(database, server 2): it would not start: the log does not continue")
	p.admin("DROP TABLE shop0.elia_server, shop1.elia_server, shop2.elia_server")
	p.expect(exitFailed, []string{file}, "there is a log already, and none of the databases has been used with it")

	p.expect(exitUnusable, []string{file, "--server", "3"}, "--server takes 0 to 2")
	p.expect(exitUnusable, []string{file, "--format", "xml"}, "text or json")
	p.expect(exitUnusable, []string{file + ".none"}, "no such cluster file")
}
