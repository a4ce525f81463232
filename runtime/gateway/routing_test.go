package gateway_test

import (
	"fmt"
	"strings"
	"testing"

	"elia/runtime"
	"elia/runtime/gateway"
)

const stock = "SELECT stock FROM item WHERE id = 1"

func TestOperationsRunOnTheirKeysServer(t *testing.T) {
	c := startCluster(t)
	for id := 1; id <= 6; id++ {
		c.connect(id/3).do(fmt.Sprintf("SELECT elia_begin('fill', %d)", id), fmt.Sprintf("INSERT INTO cart VALUES (%d, '')", id), "SELECT elia_end()")
	}
	c.wantStored("SELECT id FROM cart", "3;6", "1;4", "2;5")
}

func TestSpellingsOfKeys(t *testing.T) {
	cl := startCluster(t).connect(0)
	const name = "O'B\\ö\n"
	byName := fmt.Sprint("local,", int(runtime.Text(name).Server(3)))
	for _, c := range []struct {
		call, want string
		args       []any
	}{
		{"'look', -1", "local,2", nil},
		{"'look', '05'", "local,2", nil},
		{"'look', 4.6", "local,2", nil},
		{"\"look\", NULL", "local,0", nil},
		{"'look', 18446744073709551614", "local,2", nil},
		{"?, ?", "local,2", []any{"look", -1}},
		{"?, ?", "local,2", []any{"look", uint64(1<<64 - 2)}},
		{"?, UNHEX(?)", "local,0", []any{"look", nil}},
		{"'give', 1, 4", "local,1", nil},
		{"'give', 1, 5", "global,1", nil},
		{`'greet', 'O''B\\ö\n'`, byName, nil},
		{`'greet', _binary 'o\'b\\O\n'`, byName, nil},
		{fmt.Sprintf("'greet', X'%x'", name), byName, nil},
		{fmt.Sprintf("'greet', UNHEX('%x')", name), byName, nil},
		{"'greet', ?", byName, []any{name}},
	} {
		got, err := cl.try("/* c */ select ELIA_BEGIN("+c.call+");", c.args...)
		if _, route, _ := strings.Cut(got, ","); err != nil || route != c.want {
			t.Errorf("%s %v: got %q, %v; want %s", c.call, c.args, got, err, c.want)
		}
		cl.do("SELECT elia_end()")
	}
}

func TestGeneratedIdsRouteToTheirServer(t *testing.T) {
	c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) { config.Spread = true })
	cl := c.connect(0)
	for range 6 {
		id := cl.do("SELECT elia_begin('create')", "INSERT INTO cart (note) VALUES ('')", "SELECT LAST_INSERT_ID()")
		cl.do("SELECT elia_end()", "SELECT elia_begin('look', "+id+")")
		cl.want("SELECT COUNT(*) FROM cart WHERE id = "+id, "1")
		cl.do("SELECT elia_end()")
	}
	c.wantStored("SELECT COUNT(*) FROM cart", "2", "2", "2")
}

func TestGlobalWritesReachEveryServer(t *testing.T) {
	onBothBackends(t, func(_ *testing.T, c *cluster, cl *client) {
		const take = "UPDATE item SET stock = stock - 1 WHERE id = 1"
		// One statement alone, two commits, a savepoint and a rollback, all in one turn.
		cl.do("SELECT elia_begin('buy', 1)", take, "SET autocommit = 0", take, "COMMIT", "SAVEPOINT a", take, "ROLLBACK TO a", take, "COMMIT", take, "ROLLBACK")
		cl.want("SELECT elia_end()", "1,0")
		c.wantStored(stock, "97", "97", "97")
		// The same connection's local writes stay where they are.
		cl.do("SELECT elia_begin('fill', 1)", "INSERT INTO cart VALUES (1, '')", "COMMIT", "SELECT elia_end()")
		c.wantStored("SELECT COUNT(*) FROM cart", "0", "1", "0")
		c.wantStored("SELECT COUNT(*) FROM elia_changes", "0", "0", "0")
	})
}

func TestClientsReadTheirOwnWrites(t *testing.T) {
	c := startCluster(t)
	writer, other := c.connect(0), c.connect(1)
	// Server 2 cannot apply the turn while this row is locked.
	blocker := must(c.servers[2].db.BeginTx(t.Context(), nil))(t)
	must(blocker.ExecContext(t.Context(), "UPDATE item SET seen = 1 WHERE id = 1"))(t)
	writer.do("SELECT elia_begin('buy', 1)", "UPDATE item SET stock = 7 WHERE id = 1", "SELECT elia_end()")
	other.do("SELECT elia_begin('look', 2)")
	other.want(stock, "100")
	other.do("SELECT elia_end()", "SELECT elia_after(1)")
	waiting := []<-chan error{writer.background("SELECT elia_begin('look', 2)"), other.background("SELECT elia_begin('look', 2)")}
	select {
	case err := <-waiting[0]:
		t.Fatal("the writer did not wait:", err)
	case err := <-waiting[1]:
		t.Fatal("elia_after did not wait:", err)
	case <-after(200):
	}
	if status := must(gateway.Ask(t.Context(), c.servers[0].config.Peers[2]))(t); status.Unapplied != 1 || status.LagSeconds < 0.1 {
		t.Errorf("the lag does not show in %+v", status)
	}
	_ = blocker.Rollback()
	for i, cl := range []*client{writer, other} {
		must(0, <-waiting[i])(t)
		cl.want(stock, "7")
	}
}
