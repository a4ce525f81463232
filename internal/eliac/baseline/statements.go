package baseline

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
)

// maxSQL is the most characters of a statement that a lock quotes. It is enough to recognise one.
const maxSQL = 200

// statements returns a transaction's accesses by statement. They are sorted, so that moving code changes nothing.
func statements(t *model.Transaction) []lockfile.Statement {
	bySQL := map[string]*lockfile.Statement{}
	statementOf := func(a model.Access) *lockfile.Statement {
		sql := []rune(strings.Join(strings.Fields(a.Statement), " "))
		if len(sql) > maxSQL {
			sql = append(sql[:maxSQL], '…')
		}
		text := cmp.Or(string(sql), "…")
		if bySQL[text] == nil {
			bySQL[text] = &lockfile.Statement{SQL: text}
		}
		return bySQL[text]
	}
	for _, a := range essential(t.Reads) {
		s := statementOf(a)
		s.Reads = append(s.Reads, storedAccess(a))
	}
	for _, a := range essential(t.Writes) {
		s := statementOf(a)
		s.Writes = append(s.Writes, storedAccess(a))
	}
	var all []lockfile.Statement
	for _, text := range slices.Sorted(maps.Keys(bySQL)) {
		all = append(all, lockfile.Statement{SQL: text, Reads: distinct(bySQL[text].Reads), Writes: distinct(bySQL[text].Writes)})
	}
	return all
}

// essential leaves only an access to everything, if there is one, since it includes the others. Without
// that, an application in which every transaction reaches all the SQL would have a lock of many megabytes.
func essential(accesses []model.Access) []model.Access {
	unknown := slices.DeleteFunc(slices.Clone(accesses), func(a model.Access) bool { return a.Table != model.Everything })
	if len(unknown) == 0 {
		return accesses
	}
	return []model.Access{slices.MinFunc(unknown, func(a, b model.Access) int { return cmp.Compare(a.Statement, b.Statement) })}
}

func storedAccess(a model.Access) lockfile.Access {
	return lockfile.Access{Table: a.Table, Columns: a.Columns, Where: placement.Format(a.Condition), Insert: a.Insert, Unchanged: a.Unchanged, Via: a.Via}
}

func distinct(accesses []lockfile.Access) []lockfile.Access {
	kind := func(a lockfile.Access) []string {
		if a.Insert {
			return []string{model.Existence}
		}
		return a.Unchanged
	}
	order := func(a, b lockfile.Access) int {
		return cmp.Or(cmp.Compare(a.Via, b.Via), cmp.Compare(a.Table, b.Table), cmp.Compare(a.Where, b.Where),
			slices.Compare(a.Columns, b.Columns), slices.Compare(kind(a), kind(b)))
	}
	slices.SortFunc(accesses, order)
	return slices.CompactFunc(accesses, func(a, b lockfile.Access) bool { return order(a, b) == 0 })
}

// trusted returns the facts about a transaction's code that the guard cannot see in its statements.
func trusted(t *model.Transaction) (all []lockfile.Trust) {
	if slices.ContainsFunc(t.Reads, func(a model.Access) bool { return a.Table == model.Everything }) {
		return nil // no plan that has this transaction partitions anything
	}
	add := func(table string, columns []string, because lockfile.Reason) {
		i := slices.IndexFunc(all, func(t lockfile.Trust) bool { return t.Table == table && t.Because == because })
		if i < 0 {
			i, all = len(all), append(all, lockfile.Trust{Table: table, Because: because})
		}
		all[i].Columns = slices.Compact(slices.Sorted(slices.Values(slices.Concat(all[i].Columns, columns))))
	}
	for _, a := range t.Writes {
		if a.Cursor {
			add(a.Table, a.Columns, lockfile.Cursor)
		}
	}
	for _, a := range t.Reads {
		if len(a.Unused) > 0 {
			add(a.Table, a.Unused, lockfile.Unused)
		}
		if !a.Cursor {
			continue
		}
		if fetched := lockfile.Untrusted(all, lockfile.Cursor, a.Table, a.Columns); len(fetched) > 0 {
			add(a.Table, fetched, lockfile.Fetched)
		}
	}
	slices.SortFunc(all, func(a, b lockfile.Trust) int {
		return cmp.Or(cmp.Compare(a.Table, b.Table), cmp.Compare(a.Because, b.Because))
	})
	return all
}

// Tables converts the schema that a plan was made for to the stored form.
func Tables(tables []model.Table) (stored []lockfile.Table) {
	for _, t := range tables {
		table := lockfile.Table{Name: t.Name, Constraints: t.Constraints}
		for i, name := range t.Columns {
			table.Columns = append(table.Columns, lockfile.Column{Name: name, Type: string(t.Domains[i])})
		}
		stored = append(stored, table)
	}
	return stored
}
