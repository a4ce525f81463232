package gateway

import "context"

// CheckDatabase returns why [Start] would refuse a database. If it could log in, it also returns how many
// connections the database server allows the account.
func CheckDatabase(ctx context.Context, database Endpoint) (allowed int, err error) {
	facts, err := probeDatabase(ctx, database)
	return facts.allowedConnections, err
}
