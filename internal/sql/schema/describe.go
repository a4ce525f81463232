package schema

import (
	"fmt"
	"slices"
	"strings"

	"elia/analyzer/model"
)

// Describe returns all that a plan assumes of the table. It leaves out the names of keys, which servers choose
// differently, so a table's DDL and a server's dump of it give the same result.
func (t *Table) Describe() model.Table {
	d := model.Table{Name: t.Name, Columns: t.Names(), Position: t.Position}
	for _, c := range t.Columns {
		d.Domains = append(d.Domains, c.Type.Domain())
		if c.AutoIncrement {
			d.Constraints = append(d.Constraints, "auto_increment ("+c.Name+")")
		}
	}
	for _, key := range t.Unique {
		d.Constraints = append(d.Constraints, "unique key ("+strings.Join(key.Columns, ", ")+")")
	}
	actions := [...]string{Restrict: "restrict", Cascade: "cascade", Reset: "set null"}
	for _, fk := range t.Foreign {
		d.Constraints = append(d.Constraints, fmt.Sprintf("foreign key (%s) to %s (%s) on delete %s on update %s",
			strings.Join(fk.Columns, ", "), fk.Parent, strings.Join(fk.ParentColumns, ", "), actions[fk.OnDelete], actions[fk.OnUpdate]))
	}
	for _, trigger := range t.Triggers {
		d.Constraints = append(d.Constraints, fmt.Sprintf("trigger %s on %s", trigger.Name, trigger.Event))
	}
	d.Constraints = slices.Compact(slices.Sorted(slices.Values(d.Constraints)))
	return d
}
