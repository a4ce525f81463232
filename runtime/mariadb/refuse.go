package mariadb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"elia/internal/sql/sqllex"
)

// refusals lists what stands in the way of shipping, each as its cause, a semicolon, and its remedy.
type refusals []string

func (r *refusals) add(format string, args ...any) { *r = append(*r, fmt.Sprintf(format, args...)) }

// inspect reads the schema, and fails with all that is wrong with it, the server or the account.
func (db admin) inspect(ctx context.Context) (*schema, error) {
	s, r, err := db.survey(ctx)
	if r != nil {
		err = errors.Join(errors.New("cannot ship its changes:\n  "+strings.Join(r, "\n  ")), err)
	}
	return s, err
}

// survey makes every check that it can. One that fails may do so for want of a privilege which another names.
// The schema is nil if it could not be read.
func (db admin) survey(ctx context.Context) (*schema, refusals, error) {
	var r refusals
	s, err := readSchema(ctx, db)
	if err != nil {
		return nil, r, err
	}
	for _, check := range []func(context.Context, admin, *schema) error{r.settings, r.privileges, r.triggers, r.viewsAndEvents} {
		err = cmp.Or(err, check(ctx, db, s))
	}
	faulty := map[*table]bool{}
	for _, t := range s.tables {
		before := len(r)
		r.table(t)
		if !db.mariaDB {
			r.checks(t)
			r.names(t)
		}
		faulty[t] = len(r) > before
	}
	for _, key := range s.foreignKeys {
		before := len(r)
		r.foreignKey(key)
		faulty[key.parent] = faulty[key.parent] || len(r) > before
	}
	for _, t := range s.tables {
		if t.cascadesInto(faulty, map[*table]bool{}) { // cascades can be followed only through tables and keys that are in order
			continue
		}
		if _, err := t.captureTriggers(); err != nil {
			r.add("table %s: %v", t.name, err)
		}
	}
	return s, r, err
}

// cascadesInto reports whether the table is one of some tables, or a change to it may cascade into one.
func (t *table) cascadesInto(tables, seen map[*table]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	return tables[t] || slices.ContainsFunc(t.children, func(key *foreignKey) bool {
		return (changesChild(key.onDelete) || changesChild(key.onUpdate)) && key.child.cascadesInto(tables, seen)
	})
}

// globalVariables returns the values of those of the variables that the server has.
func globalVariables(ctx context.Context, db querier, names ...string) (map[string]string, error) {
	rows, err := fetch(ctx, db, "SHOW GLOBAL VARIABLES WHERE variable_name IN ('"+strings.Join(names, "', '")+"')")
	value := map[string]string{}
	for _, row := range rows {
		value[row[0]] = row[1]
	}
	return value, err
}

func (r *refusals) settings(ctx context.Context, db admin, s *schema) error {
	value, err := globalVariables(ctx, db, "innodb_flush_log_at_trx_commit", "innodb_native_foreign_keys", "log_bin",
		"max_allowed_packet", "sync_binlog", "wsrep_on")
	if err != nil {
		return err
	}
	if !strings.Contains(db.settings.variables["sql_mode"], "STRICT_") {
		r.add("sql_mode is not strict, so a stored key may differ from the one that was routed; add STRICT_TRANS_TABLES")
	}
	if flush := value["innodb_flush_log_at_trx_commit"]; flush != "1" {
		r.add("innodb_flush_log_at_trx_commit is %s, so a crash may undo a commit; set it to 1", flush)
	}
	if value["log_bin"] == "ON" && value["sync_binlog"] != "1" {
		r.add("sync_binlog is %s, so a crash may undo a commit; set it to 1, or turn the binary log off", value["sync_binlog"])
	}
	if size, err := strconv.Atoi(value["max_allowed_packet"]); err != nil || size < minPacket {
		r.add("max_allowed_packet is %s, too small for a batch of changes; set it to 1M or more", value["max_allowed_packet"])
	}
	cascades := slices.ContainsFunc(s.foreignKeys, func(key *foreignKey) bool { return changesChild(key.onDelete) || changesChild(key.onUpdate) })
	if cascades && value["innodb_native_foreign_keys"] == "OFF" {
		r.add("innodb_native_foreign_keys is OFF, so cascades change other rows than the triggers foresee; start the server with it ON")
	}
	if value["wsrep_on"] == "ON" {
		r.add("wsrep_on is set, and Galera neither keeps locks across servers nor leaves ids alone; use a server of its own")
	}
	return nil
}

func (r *refusals) table(t *table) {
	switch {
	case t.kind == "SEQUENCE":
		r.add("sequence %s would give the same numbers on every server; use AUTO_INCREMENT", t.name)
		return
	case t.kind == "SYSTEM VERSIONED":
		r.add("table %s keeps a history that cannot be shipped; ALTER TABLE %s DROP SYSTEM VERSIONING", t.name, quote(t.name))
	case strings.Contains(t.definition, "\n  PERIOD FOR "):
		r.add("table %s has a period, whose rows split in ways that triggers misreport; drop the period", t.name)
	}
	if t.engine != "InnoDB" {
		r.add("table %s uses %s, which lacks transactions or row locks; ALTER TABLE %s ENGINE = InnoDB", t.name, t.engine, quote(t.name))
	}
	if t.key == nil {
		r.add("table %s has no primary or unique key whose columns are NOT NULL, and neither generated nor a SET; add one, "+
			"such as id BIGINT AUTO_INCREMENT PRIMARY KEY INVISIBLE", t.name)
	}
	for _, c := range t.columns {
		if c.form == unknownForm {
			r.add("column %s.%s has the unknown type %s; give it another", t.name, c.name, c.dataType)
		}
		for _, g := range t.generated {
			if c.form == timestampForm && g.stored && sqllex.Mentions(g.expression, c.name) {
				r.add("column %s.%s is computed from a TIMESTAMP in the writer's time zone; make it VIRTUAL", t.name, g.name)
			}
		}
	}
}

// checks refuses a CHECK constraint that depends on several columns. It is for MySQL, which cannot switch them off on a replica.
func (r *refusals) checks(t *table) {
	for line := range strings.Lines(t.definition) {
		name, condition, isCheck := strings.Cut(line, "` CHECK (")
		name, isConstraint := strings.CutPrefix(name, "  CONSTRAINT `")
		if !isCheck || !isConstraint || strings.Contains(condition, "NOT ENFORCED") {
			continue
		}
		named := slices.DeleteFunc(slices.Concat(t.columns, t.generated), func(c *column) bool { return !sqllex.Mentions(condition, c.name) })
		if len(named) > 1 || len(named) == 1 && named[0].expression != "" {
			r.add("constraint %s of %s could reject a shipped column because another is stale; make it NOT ENFORCED", name, t.name)
		}
	}
}

// names refuses what MySQL cannot put in a trigger: it garbles a name with a backtick, and fails if that splits a character.
func (r *refusals) names(t *table) {
	names := []string{t.name}
	for _, c := range t.columns {
		names = append(names, c.name)
	}
	for _, i := range t.indexes {
		names = append(names, i.name)
	}
	for _, name := range names {
		if strings.Contains(name, "`") && utf8.RuneCountInString(name) < len(name) {
			r.add("the name %s in table %s has both a backtick and a character outside ASCII, which a trigger cannot spell; rename it", name, t.name)
		}
	}
}

func (r *refusals) foreignKey(key *foreignKey) {
	switch {
	case !key.local:
		r.add("foreign key %s leads from %s to %s, in another database; drop it, or move the table",
			key.name, key.childName, key.parentName)
	case key.child == nil || !changesChild(key.onDelete) && !changesChild(key.onUpdate):
	case key.parent == nil:
		r.add("foreign key %s cascades from %s, which is missing or never shipped; drop it", key.name, key.parentName)
	default:
		for i, c := range key.columns {
			if to := key.referenced[i]; !joinable(c) || !joinable(to) || key.onUpdate == "CASCADE" && c.dataType != to.dataType {
				r.add("foreign key %s of %s cascades through a TIMESTAMP, ENUM, SET, generated or ON UPDATE column, "+
					"or between two types; make it RESTRICT", key.name, key.child.name)
				return
			}
		}
	}
}

// joinable tells whether a BEFORE trigger sees and compares a column as a cascade does.
func joinable(c *column) bool {
	return c != nil && c.expression == "" && !c.onUpdate && !slices.Contains([]string{"timestamp", "enum", "set"}, c.dataType)
}

func (r *refusals) triggers(ctx context.Context, db admin, s *schema) error {
	triggers, err := db.readTriggers(ctx)
	if err != nil {
		return err
	}
	var collation string
	if err := db.QueryRowContext(ctx, "SELECT @@collation_database").Scan(&collation); err != nil {
		return err
	}
	for _, t := range triggers {
		if t.installedByStore() {
			continue
		}
		if why := s.findInCalls(withEscapes(t.body, t.mode), s.namesOtherDatabase); why != "" {
			r.add("trigger %s %s, so its changes cannot be followed; keep it to this database and to readable routines", t.name, why)
		}
		if why := s.usesNamedLock(withEscapes(t.body, t.mode)); why != "" {
			r.add("trigger %s %s, and %s", t.name, why, sqllex.NamedLockAdvice)
		}
		if t.original() == t.body && t.databaseCollation != collation && sqllex.Mentions(t.body, "DECLARE") {
			r.add("trigger %s was made when the database's collation was %s, which rewriting it would lose; create it again",
				t.name, t.databaseCollation)
		}
	}
	return nil
}

func (r *refusals) viewsAndEvents(ctx context.Context, db admin, s *schema) error {
	views, err := fetch(ctx, db, `SELECT table_name, view_definition FROM information_schema.views
		WHERE table_schema = DATABASE() AND is_updatable = 'YES'`)
	if err != nil {
		return err
	}
	for _, view := range views {
		if why := s.namesOtherDatabase(view[1]); why != "" {
			r.add("view %s %s, and changes through it would not be shipped; give it ALGORITHM = TEMPTABLE", view[0], why)
		}
	}
	events, err := fetch(ctx, db, "SELECT event_name FROM information_schema.events WHERE event_schema = DATABASE() AND status = 'ENABLED'")
	for _, event := range events {
		r.add("event %s would change rows outside any operation; disable it, and run its work as an operation", event[0])
	}
	return err
}
