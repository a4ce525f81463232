package htmlpage

// This file says where the rows of each table are. All servers start with the same rows, and they come to differ
// only through writes that are not shipped. So a table is on every server, except for what those writes do.

import (
	"maps"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/optimizer"
)

type table struct {
	Name string
	// Where is the short answer, and Details has a sentence for each kind of write.
	Where   string
	Details []string
	// Partitioned is set if the servers' copies may differ.
	Partitioned bool
}

// effect is what a write does to a table.
type effect uint8

const (
	adds effect = iota
	removes
	updates
)

// writeGroup has the writes to one table that one sentence describes.
type writeGroup struct {
	effect effect
	// server is the server that keeps the change, in words, or "" if the change is shipped.
	server string
	// guard has the inputs that must pick one server for a local/global operation to be local, or "".
	guard            string
	writers, columns []string
}

func tables(a report.Analysis) (all []table) {
	groups := map[string][]*writeGroup{}
	for _, v := range a.Plan.Transactions {
		for i, write := range v.Transaction.Writes {
			if !onlyClashes(v.Transaction, &write) {
				groups[write.Table] = addWrite(groups[write.Table], v, &v.Transaction.Writes[i])
			}
		}
	}
	for _, t := range a.Application.Tables {
		all = append(all, describeTable(t, groups[t.Name], len(groups[model.Everything]) > 0))
	}
	return all
}

// onlyClashes reports whether a write is that of the rows which an update of a unique column could clash with.
// It removes no row.
func onlyClashes(t *model.Transaction, write *model.Access) bool {
	return effectOf(write) == removes && slices.ContainsFunc(t.Writes, func(other model.Access) bool {
		return other.Position == write.Position && other.Table == write.Table && effectOf(&other) == updates
	})
}

func effectOf(write *model.Access) effect {
	switch {
	case write.Insert:
		return adds
	case slices.Equal(write.Columns, []string{model.Existence}):
		return removes
	}
	return updates
}

func addWrite(groups []*writeGroup, v *optimizer.Verdict, write *model.Access) []*writeGroup {
	g := &writeGroup{effect: effectOf(write)}
	if v.Class != optimizer.Global {
		g.server = serverOf(write, v.Key)
	}
	if v.Class == optimizer.LocalGlobal {
		g.guard = report.List(append([]string{v.Key.Name}, report.Names(v.Guard)...))
	}
	if i := slices.IndexFunc(groups, func(o *writeGroup) bool { return o.effect == g.effect && o.server == g.server && o.guard == g.guard }); i >= 0 {
		g = groups[i]
	} else {
		groups = append(groups, g)
	}
	if !slices.Contains(g.writers, v.Transaction.Name) {
		g.writers = append(g.writers, v.Transaction.Name)
	}
	if g.effect == updates {
		g.columns = append(g.columns, write.Columns...)
	}
	return groups
}

// serverOf says which server keeps a write that is not shipped. A generated id routes to that server too, but
// it follows from the key, so it is named only if no other column tells.
func serverOf(write *model.Access, key *model.Input) string {
	generated := optimizer.Place(write)
	if key != nil {
		columns := slices.Sorted(maps.Keys(optimizer.Place(write, *key)))
		columns = slices.DeleteFunc(columns, func(column string) bool { return generated[column] != "" })
		if len(columns) > 0 {
			return "the server that the row's " + strings.Join(columns, " or ") + " picks"
		}
	}
	switch {
	case len(generated) > 0:
		return "the server that generated the row's " + report.List(slices.Sorted(maps.Keys(generated)))
	case key != nil:
		return "the server that the input " + key.Name + " picks"
	}
	return "whichever server ran the operation"
}

func describeTable(t model.Table, groups []*writeGroup, unknownWrites bool) table {
	shown := table{Name: t.Name}
	var unshipped, shipped []string
	var rowsDiffer bool
	slices.SortStableFunc(groups, func(a, b *writeGroup) int { return int(a.effect) - int(b.effect) })
	for _, g := range groups {
		if g.server == "" {
			shipped = append(shipped, g.sentence(t))
			continue
		}
		unshipped = append(unshipped, g.sentence(t))
		rowsDiffer = rowsDiffer || g.effect != updates
	}
	shown.Details, shown.Partitioned = slices.Concat(unshipped, shipped), len(unshipped) > 0
	switch {
	case rowsDiffer:
		shown.Where = "The rows are split between the servers."
	case shown.Partitioned:
		shown.Where = "Every server has every row, but some columns are current on only one."
	default:
		shown.Where = "Every server has the whole table."
	}
	switch {
	case unknownWrites:
		shown.Details = append(shown.Details, "Unknown SQL may change it, on every server.")
	case len(groups) == 0:
		shown.Details = []string{"No transaction changes it."}
	}
	return shown
}

func (g *writeGroup) sentence(t model.Table) string {
	verb, object := [...]string{"add", "remove", "update"}[g.effect], "rows"
	if len(g.writers) == 1 {
		verb += "s"
	}
	if g.effect == updates {
		// Unlike report.List, this leaves none out, since a reader looks here for one column.
		object = strings.Join(slices.DeleteFunc(slices.Clone(t.Columns), func(column string) bool { return !slices.Contains(g.columns, column) }), ", ")
	}
	text := report.List(g.writers) + " " + verb + " " + object
	switch {
	case g.server == "":
		return text + " on every server."
	case g.guard != "":
		return text + " only on " + g.server + ", or on every server when " + g.guard + " pick different servers."
	}
	return text + " only on " + g.server + "."
}
