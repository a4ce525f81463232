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

// driftInterval is the time between two checks of the rules, which are too slow to read for every transaction.
const driftInterval = time.Second

// driftDetector notices changes to the schema since Prepare, after which the triggers would miss rows or columns.
type driftDetector struct {
	schema      *schema
	definitions map[string]string // by table, as they were at the start
	rules       []string          // a line for each trigger and foreign key at the start, sorted

	mu       sync.Mutex
	verified time.Time // when the rules were last found unchanged
}

// newDriftDetector must be given a session like those of operations: sql_mode shapes a table's definition.
func newDriftDetector(ctx context.Context, db querier, s *schema) (*driftDetector, error) {
	d := &driftDetector{schema: s, definitions: map[string]string{}, verified: time.Now()}
	var err error
	for _, t := range s.tables {
		d.definitions[t.name], err = readDefinition(ctx, db, t.name)
		if err != nil {
			return nil, err
		}
	}
	d.rules, err = readRules(ctx, db)
	return d, err
}

func schemaChanged(what string) error {
	return changeError(what + " has changed since the node started; make the change on every server and restart the nodes")
}

// check fails if there is a new table, or one that the transaction has written was altered or replaced.
// The transaction's metadata locks keep the answer true for those until it ends.
func (d *driftDetector) check(ctx context.Context, db querier, written map[string]bool, named map[*table]bool) error {
	tables, err := fetch(ctx, db, "SHOW TABLES")
	if err != nil {
		return err
	}
	for _, row := range tables {
		if _, view := d.schema.views[row[0]]; d.schema.byName[row[0]] == nil && !view && !hasRuntimePrefix(row[0]) {
			return schemaChanged("table " + row[0])
		}
	}
	for name := range written {
		definition, err := readDefinition(ctx, db, name)
		if err != nil {
			return err
		}
		if definition != d.definitions[name] {
			return schemaChanged("table " + name)
		}
	}
	for t := range named {
		if written[t.name] {
			continue
		}
		// A write named the table and left no record. Either no row changed, or the table was made anew, without triggers.
		triggers, err := fetch(ctx, db, `SELECT trigger_name FROM information_schema.triggers
			WHERE event_object_schema = DATABASE() AND event_object_table = ?`, t.name)
		if err != nil {
			return err
		}
		if !slices.ContainsFunc(triggers, func(row []string) bool { return hasRuntimePrefix(row[0]) }) {
			return schemaChanged("table " + t.name)
		}
	}
	return d.checkRules(ctx, db)
}

var autoIncrementOption = regexp.MustCompile(` AUTO_INCREMENT=\d+`)

// readDefinition returns a table's definition without its next id.
func readDefinition(ctx context.Context, db querier, table string) (string, error) {
	rows, err := fetch(ctx, db, "SHOW CREATE TABLE "+quote(table))
	if err != nil {
		return "", fmt.Errorf("read the definition of %s: %w", table, err)
	}
	return autoIncrementOption.ReplaceAllString(rows[0][1], ""), nil
}

// checkRules fails if triggers or foreign keys have come or gone. It looks at most once in driftInterval.
func (d *driftDetector) checkRules(ctx context.Context, db querier) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if time.Since(d.verified) < driftInterval {
		return nil
	}
	rules, err := readRules(ctx, db)
	if err != nil {
		return err
	}
	for _, rule := range slices.Concat(rules, d.rules) {
		_, now := slices.BinarySearch(rules, rule)
		if _, then := slices.BinarySearch(d.rules, rule); now != then {
			return schemaChanged(rule)
		}
	}
	d.verified = time.Now()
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
