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

// privileges reads SHOW GRANTS, which unlike information_schema covers the active roles.
func (r *refusals) privileges(ctx context.Context, db admin, s *schema) error {
	grants, err := fetch(ctx, db, "SHOW GRANTS")
	if err != nil {
		return err
	}
	listed := map[string][]string{} // by verb: MySQL can revoke a global privilege for one database
	for _, row := range grants {
		grant := grantPattern.FindStringSubmatch(row[0])
		if grant == nil {
			continue
		}
		covers := grant[3] == "*"
		if !covers { // the name in a grant is a pattern
			row := db.QueryRowContext(ctx, "SELECT CAST(? AS BINARY) LIKE ?", s.name, sqllex.First(grant[3]).Unquoted())
			if err := row.Scan(&covers); err != nil {
				return err
			}
		}
		if covers {
			listed[grant[1]] = append(listed[grant[1]], strings.Split(grant[2], ", ")...)
		}
	}
	missing := slices.DeleteFunc(slices.Clone(requiredPrivileges), func(privilege string) bool {
		held := slices.Contains(listed["GRANT"], privilege) || slices.Contains(listed["GRANT"], "ALL PRIVILEGES")
		return held && !slices.Contains(listed["REVOKE"], privilege)
	})
	if len(missing) > 0 {
		r.add("the account lacks privileges; GRANT %s ON %s.* to it", strings.Join(missing, ", "), quote(s.name))
	}
	return nil
}
