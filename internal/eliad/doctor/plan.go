package doctor

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/guard"
	"elia/internal/lockfile"
	"elia/internal/sql/schema"
	"elia/runtime/mariadb"
)

const planRemedy = "Load the schema that the plan was made for, or make the plan again for this one: give eliac a dump of it with --schema."

// checkAgainstPlan compares a database with the schema of the current plan. It reads the database's with
// the analysis's own parser, so that two spellings of one definition do not count as a difference.
func (d *doctor) checkAgainstPlan(ctx context.Context, s *server, store *mariadb.Store) error {
	if len(d.locks) == 0 {
		d.add(Unchecked, topicSchema, "the databases were not compared with the plan", "Mend the plan, and run the doctor again.")
		return nil
	}
	definitions, err := store.Definitions(ctx)
	// The tables come first, so they are there even if the account may not read a view or a trigger.
	if err != nil && (!s.database.Hidden || s.database.Schema == nil) {
		return err
	}
	parsed, err := guard.NewSchema(definitions)
	if err != nil {
		return err
	}
	lock := d.locks[0]
	if len(lock.Tables) == 0 {
		d.add(Unchecked, topicSchema, "the lock file has no schema, so only the names of what the plan writes were looked for",
			"Write it again with eliac check DIR --update.")
	}
	for _, difference := range differences(lock, parsed.Tables(), s.database.Hidden) {
		d.add(difference.Level, topicSchema, difference.Message, difference.Remedy, s)
	}
	return nil
}

// planComparison collects the differences between a plan and a database.
type planComparison struct {
	lock *lockfile.Lock
	// hidden is set if the database may have triggers that the account cannot see.
	hidden bool
	found  []Finding
	// collations has the columns whose collation differs, by the way in which it does.
	collations map[collationChange][]string
}

type collationChange struct {
	planned, actual string
	// reroutes is set if the column places rows, and its two collations need different routing.
	reroutes bool
}

func differences(lock *lockfile.Lock, actual []model.Table, hidden bool) []Finding {
	c := &planComparison{lock: lock, hidden: hidden, collations: map[collationChange][]string{}}
	planned, whole := lock.Tables, len(lock.Tables) > 0
	if !whole {
		planned = writtenTables(lock)
	}
	var missing []string
	for _, want := range planned {
		at := slices.IndexFunc(actual, func(t model.Table) bool { return t.Name == want.Name })
		if at < 0 {
			missing = append(missing, want.Name)
			continue
		}
		c.compareTable(want, actual[at], whole)
		actual = slices.Delete(slices.Clone(actual), at, at+1)
	}
	if missing != nil {
		c.add(Error, "the database lacks "+named("table", missing)+", which the plan has", planRemedy)
	}
	if whole && len(actual) > 0 {
		var names []string
		for _, t := range actual {
			names = append(names, t.Name)
		}
		c.add(Warning, "the plan does not know of "+named("table", names), "If the application uses any, make the plan again for this schema.")
	}
	for change, columns := range c.collations {
		message := fmt.Sprintf("the plan assumes the collation %s, and the database has %s, in %s", change.planned, change.actual, named("column", columns))
		remedy := "Name the collation in the schema or under collation in elia.yaml, so that both have the same."
		if change.reroutes {
			c.add(Error, message+", so equal keys could reach different servers", remedy)
		} else {
			c.add(Warning, message, remedy)
		}
	}
	return c.found
}

func (c *planComparison) add(level Level, message, remedy string) {
	c.found = append(c.found, Finding{Level: level, Message: message, Remedy: remedy})
}

// named spells names as in "the tables a and b".
func named(noun string, names []string) string {
	if len(names) > 1 {
		noun += "s"
	}
	return "the " + noun + " " + list(names)
}

// compareTable looks for what the plan lacks only if that has the whole table.
func (c *planComparison) compareTable(want lockfile.Table, got model.Table, whole bool) {
	var planned []string
	for _, column := range want.Columns {
		planned = append(planned, column.Name)
		if at := slices.Index(got.Columns, column.Name); at >= 0 {
			c.compareColumn(want.Name, column, string(got.Domains[at]))
		}
	}
	report := func(format string, items []string) {
		if len(items) > 0 {
			c.add(Error, fmt.Sprintf(format, want.Name, strings.Join(items, "; ")), planRemedy)
		}
	}
	report("table %s lacks columns that the plan has: %s", without(planned, got.Columns))
	if !whole {
		return
	}
	report("table %s has columns that the plan does not know of: %s", without(got.Columns, planned))
	if len(planned) == len(got.Columns) && len(without(planned, got.Columns)) == 0 && !slices.Equal(planned, got.Columns) {
		report("table %s has its columns in another order than the plan: %s", []string{strings.Join(got.Columns, ", ")})
	}
	report("table %s has what the plan does not know of: %s", without(got.Constraints, want.Constraints))
	report("table %s lacks what the plan assumes: %s", slices.DeleteFunc(without(want.Constraints, got.Constraints), func(constraint string) bool {
		return c.hidden && strings.HasPrefix(constraint, "trigger ")
	}))
}

func without(all, others []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(item string) bool { return slices.Contains(others, item) })
}

func (c *planComparison) compareColumn(table string, want lockfile.Column, got string) {
	if want.Type == "" || want.Type == got {
		return
	}
	// A text's type is "text COLLATION", and an enum's goes on with its members.
	planned, actual := strings.SplitN(want.Type+"  ", " ", 3), strings.SplitN(got+"  ", " ", 3)
	if planned[0] != actual[0] || planned[2] != actual[2] {
		if got == "" {
			got = "of another type"
		}
		c.add(Error, fmt.Sprintf("column %s.%s is %s in the plan, and %s in the database", table, want.Name, want.Type, got), planRemedy)
		return
	}
	before, _ := schema.CollationRouting(planned[1])
	after, _ := schema.CollationRouting(actual[1])
	change := collationChange{planned[1], actual[1], before != after && c.placesRows(table, want.Name)}
	c.collations[change] = append(c.collations[change], table+"."+want.Name)
}

func (c *planComparison) placesRows(table, column string) bool {
	return slices.ContainsFunc(slices.Concat(c.lock.Entries, c.lock.LeftBehind), func(e *lockfile.Entry) bool {
		return slices.ContainsFunc(e.Placement, func(p lockfile.Placement) bool { return p.Table == table && p.By[column] != "" })
	})
}

// writtenTables returns the tables and columns that a lock file of version 1 names.
func writtenTables(lock *lockfile.Lock) (tables []lockfile.Table) {
	var names []string
	columns := map[string][]string{}
	for _, e := range lock.Entries {
		if e.Writes != nil {
			names = append(names, *e.Writes...)
		}
		for _, p := range e.Placement {
			columns[p.Table] = slices.AppendSeq(append(columns[p.Table], p.Columns...), maps.Keys(p.By))
		}
	}
	for _, name := range realNames(slices.AppendSeq(names, maps.Keys(columns))) {
		table := lockfile.Table{Name: name}
		for _, column := range realNames(columns[name]) {
			table.Columns = append(table.Columns, lockfile.Column{Name: column})
		}
		tables = append(tables, table)
	}
	return tables
}

// realNames returns each name once, without the words that stand for no table or column.
func realNames(names []string) []string {
	return without(slices.Compact(slices.Sorted(slices.Values(names))), []string{lockfile.Everything, lockfile.Existence})
}
