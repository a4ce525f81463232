package endtoend

import (
	"database/sql"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"elia/internal/testkit/mariadbtest"
	"elia/internal/testkit/programtest"
)

// One database server has all three databases, so each gateway may take only a third of its 151 connections.
func TestPooledClientsFitTheDefaultMaxConnections(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	programtest.Run(t, programtest.Eliac(t), "instrument", "testdata/restart", "-o", out)
	c := describeCluster(t, mariadbtest.Start(t, "--max-connections=151"), 3, out+"/elia.lock.yaml", "testdata/restart/schema.sql")
	c.startAll()
	var running sync.WaitGroup
	var failures atomic.Int32
	for i := range 3 * 60 {
		db, err := sql.Open("mysql", fmt.Sprintf("shop:%s@tcp(127.0.0.1:%d)/?multiStatements=true", clientPassword, c.servers[i%3].port))
		check(t, err)
		t.Cleanup(func() { _ = db.Close() })
		running.Go(func() {
			for cart := 3 * i; cart < 3*i+3; cart++ {
				_, err := db.Exec(fmt.Sprintf("SELECT elia_begin('Shop.addTwo', %d); INSERT INTO line VALUES (%[1]d, 0, '', ''); SELECT elia_end()", cart))
				if err != nil && failures.Add(1) == 1 {
					t.Error(err)
				}
			}
		})
	}
	running.Wait()
	if n := failures.Load(); n > 0 {
		t.Errorf("%d of 540 operations failed", n)
	}
	c.none("other than its 180 lines", "SELECT COUNT(*) <> 180 FROM line")
	if refused := c.servers[0].value(t, "SELECT variable_value FROM "+mariadbtest.Either("information_schema", "performance_schema")+
		".global_status WHERE variable_name = 'Connection_errors_max_connections'"); refused != "0" {
		t.Errorf("the database server refused %s connections", refused)
	}
}
