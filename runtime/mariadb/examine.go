package mariadb

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
	"elia/runtime"
)

// Examination is what [Store.Examine] finds in a database.
type Examination struct {
	Version string
	// Refusals has all that would make [Store.Prepare] fail.
	Refusals []Refusal
	// Hidden is set if the account lacks privileges, so that the server may have hidden parts of the schema from it.
	Hidden bool
	// Unreadable names the routines whose bodies the account may not read. No operation may run those.
	Unreadable []string
	// Settings are those that a node compares.
	Settings []runtime.Setting
	// Schema has what all servers must have in common. It is nil if the schema could not be read.
	Schema []Part
}

// Refusal is one reason why a store does not start.
type Refusal struct{ Cause, Remedy string }

// Part is a table, view or routine, or something that belongs to a table.
type Part struct {
	// Name is as in "table item" or "column item.stock". Table is the Name of the table that it belongs to, if any.
	Name, Table string
	// Definition is spelt alike by all versions of a server.
	Definition string
}

// Examine makes the checks of [Store.Prepare], and changes nothing. If some of them fail, it returns both
// an error and the results of the others. The result is nil if it could not log in.
func (s *Store) Examine(ctx context.Context) (e *Examination, err error) {
	err = s.administer(ctx, func(db admin) error {
		e = &Examination{Version: db.version, Settings: db.settings.compared()}
		schema, found, surveyErr := db.survey(ctx)
		granted, err := db.readGrants(ctx, s.config.DBName)
		e.Hidden = err != nil || len(granted.missing()) > 0
		if schema != nil && err == nil {
			var triggers []trigger
			triggers, err = db.readTriggers(ctx)
			err = errors.Join(err, found.installation(ctx, db, schema, triggers, granted))
			e.Settings, e.Unreadable = schema.comparedSettings(db.settings), schema.unreadableRoutines()
			e.Schema = schema.parts(triggers)
		}
		for _, text := range found {
			at := strings.LastIndex(text, "; ")
			e.Refusals = append(e.Refusals, Refusal{text[:at], text[at+len("; "):]})
		}
		if surveyErr != nil {
			return surveyErr
		}
		return err
	})
	return e, err
}

// installation foresees the errors with which the server would refuse to install the tables and triggers.
// Prepare does not ask it, since the server itself knows best what an account may do.
func (r *refusals) installation(ctx context.Context, db admin, s *schema, triggers []trigger, granted grants) error {
	value, err := globalVariables(ctx, db, "log_bin", "log_bin_trust_function_creators", "read_only", "super_read_only")
	if err != nil {
		return err
	}
	var account string
	if err := db.QueryRowContext(ctx, "SELECT CURRENT_USER()").Scan(&account); err != nil {
		return err
	}
	// MariaDB has taken these powers away from SUPER, the first in 10.11 and the second in 11.0.
	writesAnyway := granted.hasAny("READ_ONLY ADMIN", "CONNECTION_ADMIN") || !db.mariaDB && granted.hasAny("SUPER")
	setsDefiner := granted.hasAny("SET USER", "SET_ANY_DEFINER", "SET_USER_ID") || granted.hasAny("SUPER") && (!db.mariaDB || strings.HasPrefix(db.version, "10."))

	if value["super_read_only"] == "ON" || value["read_only"] == "ON" && !writesAnyway {
		r.add("read_only is ON, as it is on a replica; give each server a database that it may write to")
	}
	createsTriggers := slices.ContainsFunc(s.tables, func(t *table) bool {
		return !slices.ContainsFunc(triggers, func(installed trigger) bool { return installed.table == t.name && installed.installedByStore() })
	})
	for _, t := range triggers {
		if t.installedByStore() || t.original() != t.body {
			continue
		}
		createsTriggers = true
		switch {
		case t.definer == account:
		case !setsDefiner:
			r.add("trigger %s has the definer %s, and the account may not create it again under that name; GRANT %s ON *.* to the account",
				t.name, t.definer, db.definerPrivilege())
		case !db.mariaDB && strings.HasPrefix(t.definer, "root@") && !granted.hasAny("SYSTEM_USER"):
			r.add("trigger %s has the definer %s, which is a system account; GRANT SYSTEM_USER ON *.* to the account", t.name, t.definer)
		}
	}
	trusted := value["log_bin_trust_function_creators"] == "ON" || granted.hasAny("SUPER", "SET_ANY_DEFINER", "SET_USER_ID")
	if createsTriggers && value["log_bin"] == "ON" && !trusted {
		r.add("the binary log is on, so the account may not create triggers; set log_bin_trust_function_creators to 1, or GRANT SUPER ON *.* to it")
	}
	return nil
}

func (db admin) definerPrivilege() string {
	switch {
	case db.mariaDB:
		return "SET USER"
	case strings.HasPrefix(db.version, "8.0."):
		return "SET_USER_ID, SYSTEM_USER"
	}
	return "SET_ANY_DEFINER, SYSTEM_USER"
}

func (s *schema) unreadableRoutines() (names []string) {
	for name, bodies := range s.routines {
		if slices.Contains(bodies, "") {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// parts leaves out what no result depends on: indexes that are not unique, and the names of keys.
func (s *schema) parts(triggers []trigger) []Part {
	parts := []Part{}
	for _, t := range s.tables {
		parts = append(parts, t.parts()...)
	}
	for _, key := range s.foreignKeys {
		if key.child != nil && key.parent != nil {
			rules := strings.NewReplacer("NO ACTION", "RESTRICT").Replace("ON DELETE " + key.onDelete + " ON UPDATE " + key.onUpdate)
			name := fmt.Sprintf("foreign key %s (%s) to %s (%s)", key.child.name, columnNames(key.columns), key.parent.name, columnNames(key.referenced))
			parts = append(parts, Part{name, "table " + key.child.name, rules})
		}
	}
	triggers = slices.DeleteFunc(slices.Clone(triggers), trigger.installedByStore)
	for _, t := range triggers {
		place := slices.IndexFunc(t.siblings(triggers), t.sameName) + 1
		text := fmt.Sprintf("%s %s %s ON %s, number %d: %s", t.timing, t.event, t.columns, t.table, place, s.plainText(t.original()))
		parts = append(parts, Part{"trigger " + t.name, "table " + t.table, strings.Join(strings.Fields(text), " ")})
	}
	for name, definition := range s.views {
		parts = append(parts, Part{Name: "view " + name, Definition: s.plainText(definition)})
	}
	for name, bodies := range s.routines {
		parts = append(parts, Part{Name: "routine " + name, Definition: s.plainText(strings.Join(slices.Sorted(slices.Values(bodies)), "; "))})
	}
	slices.SortStableFunc(parts, func(a, b Part) int { return strings.Compare(a.Name, b.Name) })
	return parts
}

func (t *table) parts() []Part {
	self := "table " + t.name
	parts := []Part{{Name: self}}
	all := slices.SortedFunc(slices.Values(slices.Concat(t.columns, t.generated)), func(a, b *column) int { return a.position - b.position })
	for _, c := range all {
		parts = append(parts, Part{"column " + t.name + "." + c.name, self, c.definition})
	}
	parts = append(parts, Part{"the list of the columns of " + t.name, self, columnNames(all)})
	for _, i := range t.indexes {
		if i.unique {
			parts = append(parts, Part{Name: fmt.Sprintf("unique key %s (%s)", t.name, columnNames(i.columns)), Table: self})
		}
	}
	for line := range strings.Lines(t.definition) {
		if _, condition, isCheck := strings.Cut(line, " CHECK ("); isCheck {
			parts = append(parts, Part{Name: fmt.Sprintf("CHECK (%s of %s", strings.TrimRight(condition, ",\n"), t.name), Table: self})
		}
	}
	return parts
}

func columnNames(columns []*column) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = "an expression"
		if c != nil {
			names[i] = c.name
		}
	}
	return strings.Join(names, ", ")
}

// displayWidth is what MySQL leaves out of an integer's type, since it means nothing.
var displayWidth = regexp.MustCompile(`^(\w*int|year)\(\d+\)`)

// columnDefinition spells what information_schema says of a column.
func columnDefinition(c *column, columnType, defaultValue, extra string) string {
	words := []string{displayWidth.ReplaceAllString(columnType, "$1")}
	if c.collation != "" {
		words = append(words, "COLLATE "+c.collation)
	}
	if !c.nullable {
		words = append(words, "NOT NULL")
	}
	if defaultValue != "" && defaultValue != "NULL" {
		words = append(words, "DEFAULT "+defaultValue)
	}
	if c.expression != "" {
		words = append(words, "AS "+c.expression)
	}
	return strings.TrimSpace(strings.Join(append(words, extra), " "))
}

// plainText drops from SQL its comments, its layout, and the name of the database, which may differ between servers.
func (s *schema) plainText(text string) string {
	var words []string
	for all := sqllex.MySQL.Lex(text); len(all) > 0; all = all[1:] {
		if all.At(1).Is(".") && all[0].MayBeName() && all[0].Unquoted() == s.name {
			all = all[1:]
		} else {
			words = append(words, all[0].Text)
		}
	}
	return strings.Join(words, " ")
}
