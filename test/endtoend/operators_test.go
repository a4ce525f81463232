package endtoend

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"elia/internal/testkit/programtest"
)

func TestOperatingACluster(t *testing.T) {
	client := programtest.Installed(t, "mariadb", "mariadb-client")
	out := t.TempDir()
	programtest.Run(t, programtest.Eliac(t), "instrument", "testdata/habits", "-o", out)
	c := startCluster(t, out+"/elia.lock.yaml", "limits: {transactions: {Desk.*: {stall: 1m, turn: 1m}}}", "testdata/habits/schema.sql")

	got := programtest.Run(t, client, "--no-defaults", "-h127.0.0.1", fmt.Sprint("-P", c.servers[2].port), "-ushop", "-p"+clientPassword, "-N", "test", "-e",
		`SELECT elia_begin('Desk.audit'); BEGIN; INSERT INTO audit (what) VALUES ('by hand'); COMMIT; SELECT elia_end();`)
	if !strings.HasSuffix(got, "global\t2\n1\t0\n") || c.agree("SELECT GROUP_CONCAT(what) FROM audit") != "by hand" {
		t.Errorf("the mariadb client printed %q", got)
	}
	for series, want := range map[string]float64{
		`elia_operations_total{class="global"}`: 1, "elia_token_wait_seconds_count": 1, "elia_apply_lag_seconds": 0, "elia_position": 3,
	} {
		programtest.Eventually(t, func() error {
			if got := c.metric(series); got != want {
				return fmt.Errorf("%s is %v, want %v", series, got, want)
			}
			return nil
		})
	}
	if table := programtest.Run(t, programtest.Eliad(t), "status", c.file); strings.Count(table, "  ready\n") != 3 {
		t.Errorf("eliad status printed:\n%s", table)
	}

	checkAKilledHolderIsNamed(t, c)

	reload := programtest.RunIn(t, "", programtest.Eliad(t), "reload", c.file)
	if reload.Status != 0 || strings.Count(reload.Stdout, "is unchanged, and runs plan") != 3 || reload.Stderr != "" {
		t.Errorf("eliad reload ended with %+v", reload)
	}

	// SIGTERM comes while server 1 has the token.
	db, err := sql.Open("mysql", fmt.Sprintf("shop:%s@tcp(127.0.0.1:%d)/test?multiStatements=true", clientPassword, c.servers[1].port))
	check(t, err)
	defer db.Close()
	db.SetMaxOpenConns(1)
	_, err = db.Exec("SELECT elia_begin('Desk.audit'); BEGIN; INSERT INTO audit (what) VALUES ('last')")
	check(t, err)
	check(t, c.servers[1].process.Terminate())
	programtest.Eventually(t, func() error {
		if _, err := c.get(1, "/readyz"); err == nil || !strings.Contains(err.Error(), "stopping") {
			return fmt.Errorf("readiness during the stop: %w", err)
		}
		_, err := c.get(1, "/healthz")
		return err
	})
	_, err = db.Exec("COMMIT; SELECT elia_end()")
	check(t, err)
	check(t, c.servers[1].process.Wait())
	// It has handed the token on.
	programtest.Run(t, client, "--no-defaults", "-h127.0.0.1", fmt.Sprint("-P", c.servers[0].port), "-ushop", "-p"+clientPassword, "test", "-e", "SELECT elia_begin('Desk.audit')")
	if got := c.servers[0].value(t, "SELECT COUNT(*) FROM audit"); got != "2" {
		t.Errorf("server 0 has %s of 2 rows", got)
	}
	for line := range strings.Lines(c.servers[1].logText()) {
		if !json.Valid([]byte(line)) {
			t.Errorf("a line of the log is not JSON: %s", line)
		}
	}

	status := exec.Command(programtest.Eliad(t), "status", c.file, "--format", "json")
	printed, _ := status.Output()
	var all struct{ Servers []struct{ State string } }
	check(t, json.Unmarshal(printed, &all))
	if status.ProcessState.ExitCode() != 1 || all.Servers[0].State != "ready" || !strings.HasPrefix(all.Servers[1].State, "no answer") {
		t.Errorf("with a server down, eliad status exits with %d and prints %s", status.ProcessState.ExitCode(), printed)
	}
}
