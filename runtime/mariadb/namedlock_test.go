package mariadb

import (
	"testing"

	"elia/runtime"
)

func TestNamedLocksAreRefusedByName(t *testing.T) {
	d := start(t, "CREATE TABLE release_lock (get_lock INT PRIMARY KEY)",
		"CREATE FUNCTION takes() RETURNS INT RETURN GET_LOCK('job', 0)",
		"CREATE VIEW busy AS SELECT IS_USED_LOCK('job') AS holder",
		"CREATE VIEW taken AS SELECT takes() AS got",
		"CREATE VIEW above AS SELECT holder FROM busy",
		"CREATE PROCEDURE looks() SELECT got FROM taken")
	for statement, want := range map[string]string{
		"SELECT GET_LOCK('job', 0)":                       "calls GET_LOCK()",
		"SELECT `get_lock` /* x */ ('job', 0)":            "calls GET_LOCK()",
		"SELECT /*!50000GET_LOCK*/('job', 0)":             "calls GET_LOCK()",
		"DO Release_Lock('job')":                          "calls RELEASE_LOCK()",
		"SET @n = RELEASE_ALL_LOCKS()":                    "calls RELEASE_ALL_LOCKS()",
		"DELETE FROM release_lock WHERE IS_FREE_LOCK('')": "calls IS_FREE_LOCK()",
		"SELECT service_get_write_locks('a', 'b', 0)":     "calls SERVICE_GET_WRITE_LOCKS()",
		"SELECT TAKES()":                                  "uses takes, which calls GET_LOCK()",
		"SELECT * FROM above":                             "uses above, which uses busy, which calls IS_USED_LOCK()",
		"CALL looks":                                      "uses looks, which uses taken, which uses takes, which calls GET_LOCK()",
	} {
		_, err := d.Inspect(statement)
		expectError(t, err, want, "only in one server's database", "FOR UPDATE")
		tx := d.begin(runtime.ReadWrite)
		_, err = tx.SQL().Exec(statement)
		expectError(t, err, want)
		tx.Rollback()
	}
	d.begin(runtime.ReadWrite, "INSERT INTO release_lock (get_lock) VALUES (1)", "SELECT get_lock, 'GET_LOCK(' FROM release_lock -- GET_LOCK(",
		"SHOW CREATE VIEW busy", "DESCRIBE above").Rollback()

	d.admin("CREATE TRIGGER queues BEFORE INSERT ON release_lock FOR EACH ROW SET @got = takes()")
	expectError(t, d.Prepare(t.Context(), setup), "trigger queues uses takes, which calls GET_LOCK()")
}
