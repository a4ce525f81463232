package mariadb

import (
	"sync"
	"testing"

	"elia/runtime"
)

func TestTriggerKeepsItsListOfColumns(t *testing.T) {
	d := create(t, "", "CREATE TABLE t (id INT PRIMARY KEY, price INT, `é on` INT, note INT, changes INT)", "INSERT INTO t VALUES (1, 0, 0, 0, 0)")
	if _, err := d.root.Exec("CREATE TRIGGER probe BEFORE UPDATE OF price ON t FOR EACH ROW DO 0"); err != nil {
		t.Skip("only MariaDB 11.8 and later have UPDATE OF")
	}
	d.admin("DROP TRIGGER probe")
	d.admin("SET NAMES latin1, sql_mode = 'ANSI_QUOTES'",
		"CREATE TRIGGER after BEFORE UPDATE OF price, -- and\n\"\xe9 on\" ON t FOR EACH ROW SET NEW.changes = OLD.changes + 1",
		"SET NAMES utf8mb4, sql_mode = DEFAULT")
	expectFiresOnListedColumns := func() {
		t.Helper()
		before := d.rows("SELECT changes FROM t")
		d.admin("UPDATE t SET note = note + 1")
		d.expect("SELECT changes FROM t", before)
		d.admin("UPDATE t SET price = price + 1", "UPDATE t SET `é on` = 1")
		d.expect("SELECT changes - 2 FROM t", before)
	}
	d.prepare()
	expectFiresOnListedColumns()
	must(t, d.Uninstall(t.Context()))
	expectFiresOnListedColumns()
}

// MariaDB 11.6.2 and later fail such an update with error 1020 by default. Some earlier versions do if they are told to.
func TestConcurrentUpdatesOfOneRowWaitAndSucceed(t *testing.T) {
	d := create(t, "", twoRows...)
	if d.rows("SHOW VARIABLES LIKE 'innodb_snapshot_isolation'") != "" {
		d.Store = open(t, d.dsn+"?innodb_snapshot_isolation=ON")
	}
	d.prepare()
	var writers sync.WaitGroup
	for range 4 {
		writers.Go(func() {
			for range 50 {
				tx, err := d.Begin(t.Context(), runtime.ReadWrite)
				if err == nil {
					_, _ = tx.SQL().Exec("UPDATE t SET n = n + 1 WHERE id = 1") // Commit returns its error
					err = tx.Commit()
				}
				if err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	writers.Wait()
	d.expect("SELECT n FROM t WHERE id = 1", "200")
}
