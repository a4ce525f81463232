package mariadb

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/internal/testkit/mariadbtest"
)

func (d *database) examine() *Examination {
	d.t.Helper()
	e, err := d.Examine(d.t.Context())
	must(d.t, err)
	return e
}

// expectVerdict holds Examine to what Prepare then does. With no cause, both must accept the database.
func (d *database) expectVerdict(cause string) {
	d.t.Helper()
	found := d.examine().Refusals
	err := d.Prepare(d.t.Context(), setup)
	if (err == nil) != (cause == "") || (found == nil) != (cause == "") || !strings.Contains(fmt.Sprint(found), cause) {
		d.t.Errorf("want %q: Examine has %q, and Prepare %v", cause, found, err)
	}
}

func TestExamineForeseesWhatTheServerRefuses(t *testing.T) {
	server := mariadbtest.Start(t, "--log-bin=binlog", "--sync-binlog=1", "--log-bin-trust-function-creators=0")
	d := &database{t: t, root: server.DB, Store: open(t, strings.Replace(server.DSN, "root@", "app@", 1))}
	d.admin(twoRows...)
	d.admin("CREATE USER app@localhost", "GRANT ALL ON test.* TO app@localhost")
	d.expectVerdict("the binary log is on")
	d.admin("SET GLOBAL log_bin_trust_function_creators = 1", "SET GLOBAL read_only = 1")
	d.expectVerdict("read_only is ON")
	d.admin("SET GLOBAL read_only = 0")
	d.expectVerdict("")
	d.admin("SET GLOBAL log_bin_trust_function_creators = 0")
	d.expectVerdict("") // the triggers are there

	d.admin("SET GLOBAL log_bin_trust_function_creators = 1", "CREATE TRIGGER roots BEFORE INSERT ON t FOR EACH ROW DO 0")
	d.expectVerdict("trigger roots has the definer root@localhost")
	remedy := d.examine().Refusals[0].Remedy
	d.admin(strings.Replace(remedy, "the account", "app@localhost", 1))
	d.expectVerdict("")
}

func TestExamineNamesACascadeBesideOtherOffendersAndChangesNothing(t *testing.T) {
	d := create(t, "", "CREATE TABLE heap (id INT)",
		`CREATE TABLE person (id INT PRIMARY KEY, mother INT, father INT,
			FOREIGN KEY (mother) REFERENCES person (id) ON DELETE CASCADE, FOREIGN KEY (father) REFERENCES person (id) ON DELETE CASCADE)`,
		"CREATE TABLE a (id INT PRIMARY KEY)", "CREATE TABLE keyless (a INT, FOREIGN KEY (a) REFERENCES a (id) ON DELETE CASCADE)")
	found := d.examine().Refusals
	if len(found) != 3 || found[2].Remedy != "break a cycle of foreign keys with RESTRICT" {
		t.Errorf("got %q", found)
	}
	d.expect("SHOW TABLES LIKE 'elia%'", "")
	d.expect("SHOW TRIGGERS", "")
}

func TestSchemaIsDescribedAlikeInAnotherDatabaseAndOncePrepared(t *testing.T) {
	schema := append([]string{
		"CREATE TABLE u (id INT PRIMARY KEY, s ENUM('a', 'b') DEFAULT 'a')", "CREATE VIEW v AS SELECT id FROM u",
		"CREATE TRIGGER fires AFTER INSERT ON u FOR EACH ROW DO 0", "CREATE PROCEDURE p() DO 1",
	}, twoRows...)
	fresh, used := create(t, "", schema...), start(t, schema...)
	used.admin("CREATE INDEX faster ON t (n)", "INSERT INTO t (n) VALUES (1)")
	if diff := cmp.Diff(fresh.examine().Schema, used.examine().Schema); diff != "" {
		t.Error(diff)
	}
}
