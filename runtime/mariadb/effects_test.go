package mariadb

import "testing"

// Drivers send these for DatabaseMetaData and prepareCall, also for every table that they have listed.
func TestShowingADefinitionRunsNothing(t *testing.T) {
	d := start(t, "CREATE TABLE item (id INT PRIMARY KEY)",
		"CREATE FUNCTION clear() RETURNS INT BEGIN DELETE FROM item; RETURN 1; END")
	for statement, pure := range map[string]bool{
		"SHOW CREATE FUNCTION `clear`":            true,
		"SHOW FULL COLUMNS FROM `elia_outbox`":    true,
		"SHOW TABLES WHERE clear()":               false,
		"SHOW TABLES WHERE /*!50000 clear( */ )":  false,
		"SHOW TABLES WHERE 1 IN (SELECT clear())": false,
	} {
		effects, err := d.Inspect(statement)
		if err != nil || effects.Pure != pure || (len(effects.Behind) == 0) != pure {
			t.Errorf("%s: got %+v, %v, want pure to be %t", statement, effects, err, pure)
		}
	}
	_, err := d.Inspect("SHOW TABLES WHERE EXISTS (SELECT 1 FROM elia_outbox)")
	expectError(t, err, "is the runtime's")
}
