package mariadb

import (
	"context"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"slices"
	"testing"
	"time"

	"elia/runtime"
	"elia/runtime/jetstream"
)

// nodeStarter returns a function that starts one server of a cluster of three on a database, with a DSN that ends with params.
func nodeStarter(t *testing.T) func(d *database, server runtime.Server, params string) (*runtime.Node, error) {
	t.Helper()
	nats, err := jetstream.Serve(jetstream.ServerConfig{Dir: t.TempDir()})
	must(t, err)
	t.Cleanup(nats.Close)
	return func(d *database, server runtime.Server, params string) (*runtime.Node, error) {
		log, err := jetstream.Dial(jetstream.Config{URL: nats.URL()})
		must(t, err)
		t.Cleanup(log.Close)
		// No server dies here, so none waits out the patience.
		node, err := runtime.Start(t.Context(), runtime.Config{
			Table: &runtime.Table{Servers: 3}, Server: server, Store: open(t, d.dsn+params), Log: log,
			Patience: time.Minute, Logger: slog.New(slog.DiscardHandler),
		})
		if err == nil {
			t.Cleanup(func() { stop(t, node) })
		}
		return node, err
	}
}

func stop(t *testing.T, node *runtime.Node) {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), time.Minute)
	defer cancel()
	must(t, node.Stop(ctx))
}

func param(name, value string) string { return "?" + name + "=" + url.QueryEscape(value) }

func TestServersWithOtherSettingsDoNotRunTogether(t *testing.T) {
	const table = "CREATE TABLE t (id INT PRIMARY KEY, s TEXT)"
	startNode, first, second := nodeStarter(t), create(t, "", table), create(t, "", table)
	const zone = "&time_zone=%27%2B02:00%27"
	running, err := startNode(first, 2, "?"+zone)
	must(t, err)
	for name, value := range map[string]string{
		"sql_mode": "'STRICT_ALL_TABLES,PIPES_AS_CONCAT'", "div_precision_increment": "9", "group_concat_max_len": "77",
		"lc_time_names": "'de_DE'", "default_week_format": "3", "collation_connection": "utf8mb4_bin", "foreign_key_checks": "0",
		"explicit_defaults_for_timestamp": "0",
	} {
		_, err := startNode(second, 0, param(name, value)+zone)
		expectError(t, err, "other results than that of server 2", name+": ")
	}
	_, err = startNode(second, 0, param("time_zone", "'-03:30'"))
	expectError(t, err, `time_zone: "-03:30 in January`, `and "+02:00 in January`)

	other := create(t, "", "ALTER DATABASE COLLATE utf8mb4_bin", table)
	_, err = startNode(other, 1, "?"+zone)
	expectError(t, err, `collation_database: "utf8mb4_bin" here`, `the collations of the columns: "utf8mb4_bin" here`)

	agreeing, err := startNode(second, 0, "?"+zone)
	must(t, err)

	// After a full stop, all may come back with other settings.
	stop(t, running)
	stop(t, agreeing)
	for server, d := range map[runtime.Server]*database{0: second, 2: first} {
		_, err := startNode(d, server, param("time_zone", "'-03:30'"))
		must(t, err)
	}
}

func TestSessionsKeepTheSettingsThatWereCompared(t *testing.T) {
	d := start(t, twoRows...)
	const query = "SELECT FROM_UNIXTIME(0), 1 / 3, MONTHNAME('2024-05-01'), 'a' || 'b'"
	want := d.rows(query)
	d.admin("SET GLOBAL time_zone = '+05:00', GLOBAL div_precision_increment = 9, GLOBAL lc_time_names = de_DE, " +
		"GLOBAL sql_mode = 'STRICT_ALL_TABLES,PIPES_AS_CONCAT'")
	defer d.admin("SET GLOBAL time_zone = DEFAULT, GLOBAL div_precision_increment = DEFAULT, GLOBAL lc_time_names = DEFAULT, GLOBAL sql_mode = DEFAULT")
	rows, err := fetch(t.Context(), d.begin(runtime.ReadWrite).SQL(), query)
	must(t, err)
	if got := fmt.Sprint(rows[0]); got != "["+want+"]" {
		t.Errorf("got %s, want %s", got, want)
	}
	must(t, d.changedNow())
}

func TestTimeZoneIsToldByItsRules(t *testing.T) {
	own, isSet := os.LookupEnv("TZ")
	restartIn := func(zone string) {
		t.Setenv("TZ", zone)
		shared.Server(t).Crash(t)
	}
	d := create(t, "", twoRows...)
	defer func() {
		t.Setenv("TZ", own)
		if !isSet {
			must(t, os.Unsetenv("TZ"))
		}
		shared.Server(t).Crash(t)
	}()

	restartIn("AAA-2")
	system, named := d.prepare().Settings(), create(t, param("time_zone", "'+02:00'"), twoRows...).prepare().Settings()
	if !slices.Equal(system, named) {
		t.Errorf("one zone under two names:\n%q\n%q", system, named)
	}
	// This zone has summer time only in April.
	restartIn("AAA-2BBB,M4.1.0,M4.5.0")
	expectError(t, d.changedNow(), `time_zone was "+02:00 in January and +02:00 in July`, `and is "+02:00 in January and +02:00 in July`)
}
