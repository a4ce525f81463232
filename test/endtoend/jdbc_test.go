package endtoend

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/internal/testkit/programtest"
)

func TestJDBCBehavesAsItDoesDirectly(t *testing.T) {
	const schema = "testdata/probe/schema.sql"
	app := instrument(t, "testdata/probe")
	lock, err := os.ReadFile(app.lock)
	check(t, err)
	for _, want := range []string{"local(int)\n    class: local\n    key: k", "global(int)\n    class: global"} {
		if !strings.Contains(string(lock), want) {
			t.Fatalf("the probe would not try both classes:\n%s", lock)
		}
	}
	c, alone := startCluster(t, app.lock, "", schema), startDatabase(t, schema)
	direct := fmt.Sprintf("jdbc:mariadb://127.0.0.1:%d/test?user=elia&password=%s", alone.port, databasePassword)
	for i, options := range []string{
		"", "&useServerPrepStmts=true", "&rewriteBatchedStatements=true&useAffectedRows=true", "&pool=true&maxPoolSize=3&useResetConnection=true&useServerPrepStmts=true",
	} {
		// The first key routes to server 0, where the probe connects, and the second does not.
		key := fmt.Sprint(3 * i)
		want, got := app.main(t, "probe.Jdbc", direct+options, key), app.main(t, "probe.Jdbc", c.url(0)+options, key)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("with options %q (-direct +gateway):\n%s", options, diff)
		}
		for _, line := range []string{"generated keys: 5 true", "large value: true", "cancelled: 1317", "out parameter: 42", "ways back: true true"} {
			if strings.Count(got, line) != 3 {
				t.Errorf("with options %q, not every run printed %q:\n%s", options, line, got)
			}
		}
	}
	const rows = "SELECT SUM(CRC32(CONCAT_WS(',', k, n, words, amount, ratio, moment, data))) FROM ours"
	if got, want := c.agree(rows), alone.value(t, rows); got != want {
		t.Error("the cluster stored other rows than the one database")
	}
	c.none("rows of other servers", "SELECT COUNT(*) FROM mine WHERE k % 3 <> ?")

	other := instrument(t, "testdata/probe", "--servers", "4")
	out, err := exec.Command("java", "-cp", other.classes+":"+programtest.Connector(t), "probe.Jdbc", c.url(0), "99").CombinedOutput()
	if err == nil || !strings.Contains(string(out), "this build was made for another") {
		t.Errorf("a build for another plan: %v\n%s", err, out)
	}
	c.none("rows of that build", "SELECT COUNT(*) FROM mine WHERE k >= 99")
}

// A deadlock or a leaked token would outlast the test, since no timeout may come to the rescue.
func TestHabitsOfRealApplications(t *testing.T) {
	app := instrument(t, "testdata/habits")
	c := startCluster(t, app.lock, "keyless: spread\nlimits: {stall: 1h, turn: 1h, wait: 1h}", "testdata/habits/schema.sql")
	app.main(t, "habits.Main", c.url(1), "6", "3")
	const kinds = "SELECT GROUP_CONCAT(kind, ' ', n ORDER BY kind) FROM (SELECT kind, COUNT(*) n FROM ticket GROUP BY kind) t"
	if got, want := c.agree(kinds), "before 18,first 36,later 18,managed 18,stamp 19,twice 36"; got != want {
		t.Errorf("got the tickets %s, want %s", got, want)
	}
	if got := c.agree("SELECT COUNT(*) FROM audit"); got != "18" {
		t.Errorf("got %s of the 18 inner commits", got)
	}
	c.none("less than a share of the notes", "SELECT COUNT(*) NOT BETWEEN 1 AND 17 FROM note")
}
