package mariadb

import (
	"database/sql"
	"testing"

	"elia/runtime"
	"elia/runtime/internal/storetest"
)

func openEmpty(t *testing.T) (runtime.Store, *sql.DB) {
	t.Helper()
	d := create(t, "")
	return d.Store, d.root
}

func TestConformance(t *testing.T) { storetest.Run(t, storetest.MariaDB, openEmpty) }
