package doctor

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"

	"elia/runtime/gateway"
)

// checkInstances checks the servers that use one database server together.
func (d *doctor) checkInstances(ctx context.Context, examined []*server) {
	for _, sharers := range byInstance(ctx, examined) {
		for i, s := range sharers {
			for _, other := range sharers[:i] {
				if s.Database.Name == other.Database.Name {
					d.add(Error, topicDatabase, "both have the same database, "+s.Database.Name, "Give each server its own.", other, s)
				}
			}
		}
		d.checkConnections(sharers)
	}
}

// byInstance groups servers by their database server, which different addresses may lead to. The first of
// each group takes a named lock, and so the others cannot. The lock ends with the doctor's connection.
func byInstance(ctx context.Context, examined []*server) (groups [][]*server) {
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	prefix := "elia doctor " + rand.Text()
	isTrue := func(s *server, query string, group int) (answer bool) {
		err := s.database.conn.QueryRowContext(ctx, query, fmt.Sprint(prefix, " ", group)).Scan(&answer)
		return err == nil && answer // a database that does not answer has been reported, and counts as alone
	}
	for _, s := range examined {
		group := 0
		for group < len(groups) && !isTrue(s, "SELECT IS_USED_LOCK(?) IS NOT NULL", group) {
			group++
		}
		if group == len(groups) {
			groups = append(groups, nil)
			isTrue(s, "SELECT GET_LOCK(?, 0)", group)
		}
		groups[group] = append(groups[group], s)
	}
	return groups
}

// checkConnections holds the most connections that servers may open to what their database server allows, in all and to each account.
func (d *doctor) checkConnections(sharers []*server) {
	sharers = slices.DeleteFunc(slices.Clone(sharers), func(s *server) bool { return s.database.maxConnections == 0 })
	check := func(servers []*server, allowed int, setting string) {
		needed := 0
		for _, s := range servers {
			needed += d.mostConnections(s, len(sharers))
		}
		if needed <= allowed {
			return
		}
		remedy := fmt.Sprintf("Raise it to %d or more", needed)
		if fitting := allowed/len(servers) - ownConnections; fitting >= gateway.MinDatabaseConnections {
			remedy += fmt.Sprintf(", or set limits.database_connections to %d", fitting)
		}
		d.add(Error, topicConnections, fmt.Sprintf("eliad may open %d connections to the database server, and %s is %d", needed, setting, allowed),
			remedy+".", servers...)
	}
	for _, s := range sharers {
		check(sharers, s.database.maxConnections, "max_connections")
		if s.database.allowed < s.database.maxConnections {
			sameAccount := slices.DeleteFunc(slices.Clone(sharers), func(other *server) bool { return other.Database.User != s.Database.User })
			check(sameAccount, s.database.allowed, "the account's max_user_connections")
		}
	}
}

// mostConnections returns how many connections a server may have to its database at once.
func (d *doctor) mostConnections(s *server, sharers int) int {
	// A server knows only of those sharers that the file gives the same address.
	if config, err := d.cluster.Gateway(s.number); err == nil {
		sharers = config.DatabaseSharedBy
	}
	return ownConnections + cmp.Or(d.cluster.Limits.DatabaseConnections, gateway.DefaultDatabaseConnections(s.database.allowed, sharers))
}

// ownConnections is what a server opens beside those of limits.database_connections: 11 for the store, and 2 for KILL and probes.
const ownConnections = 13
