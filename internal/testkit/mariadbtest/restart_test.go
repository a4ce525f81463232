package mariadbtest

import "testing"

func TestRestartKeepsWhatWasCommitted(t *testing.T) {
	server := Start(t)
	if _, err := server.DB.Exec("CREATE TABLE kept AS SELECT 7 AS n"); err != nil {
		t.Fatal(err)
	}
	server.Kill(t)
	if server.DB.Ping() == nil {
		t.Error("the killed server still answers")
	}
	server.Restart(t)
	var n int
	if err := server.DB.QueryRow("SELECT n FROM kept").Scan(&n); err != nil || n != 7 {
		t.Errorf("got %d, error %v; want 7", n, err)
	}
}
