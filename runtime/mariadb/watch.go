package mariadb

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
)

// watchInterval is the time between looks at what is too slow to read for every transaction.
const watchInterval = time.Second

// watch notices changes to the schema, after which the triggers would miss rows or columns.
type watch struct {
	schema      *schema
	definitions map[string]string
	rules       []string

	mu       sync.Mutex
	verified time.Time // when the rules were last found unchanged
}

// newWatch must be given a session like those of operations: sql_mode shapes a table's definition.
func newWatch(ctx context.Context, db querier, s *schema) (*watch, error) {
	w := &watch{schema: s, definitions: map[string]string{}, verified: time.Now()}
	var err error
	for _, t := range s.tables {
		if w.definitions[t.name], err = readDefinition(ctx, db, t.name); err != nil {
			return nil, err
		}
	}
	w.rules, err = readRules(ctx, db)
	return w, err
}

func changed(what string) error {
	return fmt.Errorf("%s has changed since the node started; make the change on every server and restart the nodes", what)
}

// check fails if there is a new table, or one that the transaction has written was altered or replaced.
// The transaction's metadata locks keep the answer true for those until it ends.
func (w *watch) check(ctx context.Context, db querier, written map[string]bool, named map[*table]bool) error {
	tables, err := fetch(ctx, db, "SHOW TABLES")
	if err != nil {
		return err
	}
	for _, row := range tables {
		if _, view := w.schema.views[row[0]]; w.schema.byName[row[0]] == nil && !view && !isOurs(row[0]) {
			return changed("table " + row[0])
		}
	}
	for name := range written {
		definition, err := readDefinition(ctx, db, name)
		if err != nil {
			return err
		}
		if definition != w.definitions[name] {
			return changed("table " + name)
		}
	}
	for t := range named {
		if written[t.name] {
			continue
		}
		// No row has changed, or else the table was made anew, without triggers.
		triggers, err := fetch(ctx, db, `SELECT trigger_name FROM information_schema.triggers
			WHERE event_object_schema = DATABASE() AND event_object_table = ?`, t.name)
		if err != nil {
			return err
		}
		if !slices.ContainsFunc(triggers, func(row []string) bool { return isOurs(row[0]) }) {
			return changed("table " + t.name)
		}
	}
	return w.checkNowAndThen(ctx, db)
}

var counter = regexp.MustCompile(` AUTO_INCREMENT=\d+`)

// readDefinition returns a table's definition without its next id.
func readDefinition(ctx context.Context, db querier, table string) (string, error) {
	rows, err := fetch(ctx, db, "SHOW CREATE TABLE "+quote(table))
	if err != nil {
		return "", fmt.Errorf("read the definition of %s: %w", table, err)
	}
	return counter.ReplaceAllString(rows[0][1], ""), nil
}

// checkNowAndThen fails if triggers or foreign keys have come or gone.
func (w *watch) checkNowAndThen(ctx context.Context, db querier) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if time.Since(w.verified) < watchInterval {
		return nil
	}
	rules, err := readRules(ctx, db)
	if err != nil {
		return err
	}
	for _, rule := range slices.Concat(rules, w.rules) {
		_, now := slices.BinarySearch(rules, rule)
		if _, then := slices.BinarySearch(w.rules, rule); now != then {
			return changed(rule)
		}
	}
	w.verified = time.Now()
	return nil
}

func readRules(ctx context.Context, db querier) ([]string, error) {
	var rules []string
	for _, query := range []string{
		`SELECT 'trigger', trigger_name, 'on', event_object_table, 'with checksum', CRC32(action_statement)
			FROM information_schema.triggers WHERE event_object_schema = DATABASE()`,
		`SELECT 'foreign key', constraint_name, 'of', table_name, 'with', delete_rule, 'and', update_rule
			FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE()`,
	} {
		rows, err := fetch(ctx, db, query)
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			rules = append(rules, strings.Join(row, " "))
		}
	}
	slices.Sort(rules)
	return rules, nil
}
