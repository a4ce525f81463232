package mariadb

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
)

// requiredPrivileges are the privileges on the whole database. Without the last three, the server would hide
// events, routines and views from the checks.
var requiredPrivileges = []string{"SELECT", "INSERT", "UPDATE", "DELETE", "CREATE", "TRIGGER", "EVENT", "EXECUTE", "SHOW VIEW"}

var grantPattern = regexp.MustCompile("^(GRANT|REVOKE) ([A-Z_, ]+) ON (\\*|`(?:[^`]|``)+`)\\.\\* (?:TO|FROM) ")

// grants has the account's privileges on one database, global ones included. MySQL can revoke a global privilege for one database.
type grants struct{ granted, revoked []string }

// readGrants reads SHOW GRANTS, which unlike information_schema covers the active roles.
func (db admin) readGrants(ctx context.Context, database string) (g grants, err error) {
	rows, err := fetch(ctx, db, "SHOW GRANTS")
	if err != nil {
		return g, err
	}
	for _, row := range rows {
		grant := grantPattern.FindStringSubmatch(row[0])
		if grant == nil {
			continue
		}
		covers := grant[3] == "*"
		if !covers { // the name in a grant is a pattern
			row := db.QueryRowContext(ctx, "SELECT CAST(? AS BINARY) LIKE ?", database, sqllex.First(grant[3]).Unquoted())
			if err := row.Scan(&covers); err != nil {
				return g, err
			}
		}
		listed := strings.Split(strings.ReplaceAll(grant[2], ", ", ","), ",")
		switch {
		case !covers:
		case grant[1] == "REVOKE":
			g.revoked = append(g.revoked, listed...)
		case listed[0] == allPrivileges && grant[3] != "*":
			g.granted = append(g.granted, requiredPrivileges...)
		default:
			g.granted = append(g.granted, listed...)
		}
	}
	return g, nil
}

const allPrivileges = "ALL PRIVILEGES"

// hasAny reports whether the account has one of the privileges.
func (g grants) hasAny(privileges ...string) bool {
	return slices.ContainsFunc(privileges, func(privilege string) bool {
		held := slices.Contains(g.granted, privilege) || slices.Contains(g.granted, allPrivileges)
		return held && !slices.Contains(g.revoked, privilege)
	})
}

// missing returns the required privileges that the account lacks.
func (g grants) missing() []string {
	return slices.DeleteFunc(slices.Clone(requiredPrivileges), func(privilege string) bool { return g.hasAny(privilege) })
}

func (r *refusals) privileges(ctx context.Context, db admin, s *schema) error {
	granted, err := db.readGrants(ctx, s.name)
	if missing := granted.missing(); err == nil && len(missing) > 0 {
		r.add("the account lacks privileges; GRANT %s ON %s.* to it", strings.Join(missing, ", "), quote(s.name))
	}
	return err
}
