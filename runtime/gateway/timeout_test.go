package gateway_test

import (
	"testing"

	"elia/internal/testkit/mariadbtest"
	"elia/runtime"
	"elia/runtime/gateway"
)

func TestATimeoutThatRollsBackARoutinesWriteFailsTheCommit(t *testing.T) {
	t.Parallel()
	mayRestock := func(config *gateway.Config, _ *runtime.Config) { config.Plan.Writes[0] = []string{"cart", "item"} }
	c := startClusterOn(t, mariadbtest.Start(t, "--innodb-rollback-on-timeout=ON"), mayRestock)
	rival, cl := c.connect(1), c.connect(1)
	rival.do("SELECT elia_begin('fill', 1)", "BEGIN", "INSERT INTO cart VALUES (1, '')")
	cl.do("SET innodb_lock_wait_timeout = 1", "SELECT elia_begin('fill', 1)", "BEGIN", "SET @done = restock()")
	cl.fails("INSERT INTO cart VALUES (1, '')", 1205, "")
	cl.fails("COMMIT", 1205, "")
}
