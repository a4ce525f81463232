package gateway

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"elia/runtime/internal/protocol"
)

// databaseVersion tells apart the databases that read the same SQL differently.
type databaseVersion struct {
	mariaDB bool
	// number is 101106 for 10.11.6, as an executable comment spells it.
	number int
}

// databaseFacts is what the gateway learns of its database when it starts.
type databaseFacts struct {
	databaseVersion
	// greeting is the version as the database states it. The gateway gives that as its own, since drivers choose their features by it.
	greeting string
	// sqlMode and waitTimeout are those of a new connection.
	sqlMode, waitTimeout string
	// allowedConnections is how many connections it allows the gateway's account.
	allowedConnections int
}

// probeDatabase also checks the database's sql_mode.
func probeDatabase(ctx context.Context, database Endpoint) (facts databaseFacts, err error) {
	conn, greeting, err := protocol.Dial(ctx, database, protocol.Login{Collation: protocol.DefaultCollation})
	if err != nil {
		return facts, err
	}
	defer quit(conn)
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	row, err := oneRow(conn, "SELECT @@sql_mode, @@wait_timeout", 2)
	if err != nil {
		return facts, err
	}
	facts = databaseFacts{databaseVersion: parseVersion(greeting.Version), greeting: greeting.Version, sqlMode: row[0], waitTimeout: row[1]}
	facts.allowedConnections, err = allowedConnections(conn)
	return facts, cmp.Or(err, checkSetting(setting{"sql_mode", row[0]}))
}

// parseVersion reads the version in a database's greeting.
func parseVersion(greeting string) databaseVersion {
	var major, minor, patch int
	// MariaDB 10 puts 5.5.5 first, for old replicas. A part that cannot be read counts as 0.
	_, _ = fmt.Sscanf(strings.TrimPrefix(greeting, "5.5.5-"), "%d.%d.%d", &major, &minor, &patch)
	return databaseVersion{strings.Contains(greeting, "MariaDB"), major*10000 + minor*100 + patch}
}
