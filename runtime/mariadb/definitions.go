package mariadb

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/go-sql-driver/mysql"
)

// Definitions returns the statements that would create the application's tables, views, routines and triggers, without
// what the store has added. It leaves out a routine whose body the account may not read, which no operation may
// run. It changes nothing, and needs no [Store.Prepare].
func (s *Store) Definitions(ctx context.Context) (definitions []string, err error) {
	err = s.administer(ctx, func(db admin) error {
		// Under other modes the server prints names in double quotes, or leaves out options.
		if err := db.run(ctx, "SET sql_mode = '', sql_quote_show_create = 1"); err != nil {
			return err
		}
		// A routine's parameters have the database's collation, which its definition does not show.
		collation, err := fetch(ctx, db, "SELECT @@collation_database")
		if err != nil {
			return err
		}
		definitions = []string{"CREATE DATABASE application COLLATE " + collation[0][0], "USE application"}
		for _, kind := range []struct {
			list string
			// column is that of the definition in the result of SHOW CREATE.
			column int
		}{
			{`SELECT IF(table_type = 'VIEW', 'VIEW', 'TABLE'), table_name FROM information_schema.tables
				WHERE table_schema = DATABASE() AND table_type <> 'TEMPORARY' ORDER BY 1, 2`, 1},
			{`SELECT routine_type, routine_name FROM information_schema.routines
				WHERE routine_schema = DATABASE() AND routine_type IN ('FUNCTION', 'PROCEDURE') AND routine_definition <> '' ORDER BY 1, 2`, 2},
		} {
			objects, err := fetch(ctx, db, kind.list)
			if err != nil {
				return fmt.Errorf("read the schema: %w", err)
			}
			for _, object := range objects {
				if object[0] == "TABLE" && hasRuntimePrefix(object[1]) {
					continue
				}
				shown, err := fetch(ctx, db, "SHOW CREATE "+object[0]+" "+quote(object[1]))
				if isInvalidView(err) {
					continue // nothing can use it
				}
				if err != nil {
					return fmt.Errorf("read the definition of %s %s: %w", strings.ToLower(object[0]), object[1], err)
				}
				// For a routine, the column before has the sql_mode that it was written under.
				definitions = append(definitions, withEscapes(shown[0][kind.column], shown[0][kind.column-1]))
			}
		}
		triggers, err := db.readTriggers(ctx)
		for _, t := range triggers {
			if !t.installedByStore() {
				t.definer = ""
				// Without its list of columns a trigger counts as firing on every update, which is cautious.
				toEvent, fromTable := t.header("")
				definitions = append(definitions, "CREATE"+toEvent+fromTable+withEscapes(t.original(), t.mode))
			}
		}
		return err
	})
	return definitions, err
}

func isInvalidView(err error) bool {
	const viewInvalid = 1356
	failure, ok := errors.AsType[*mysql.MySQLError](err)
	return ok && failure.Number == viewInvalid
}
