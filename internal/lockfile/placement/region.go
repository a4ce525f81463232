package placement

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"elia/internal/lockfile"
	"elia/internal/sql/schema"
	"elia/sat"
)

// Region is data of which each server has a part, and has the only current copy of it.
type Region struct {
	Table   string
	Columns []string
	// Rows holds for the rows of one server's part. It has no inputs but those that routedBy makes. Where
	// it has none of those, any server may have written the row.
	Rows sat.Cond
	// Insert is set if the write only adds rows, or no longer runs. Another insert cannot meet it then.
	Insert bool
	// Transaction and Statement say which write made the region. Statement is empty if that is not known.
	Transaction, Statement string
}

// Regions is all the data of a cluster that is not replicated. It is sorted, and never changed in place.
type Regions []Region

// routedBy returns the comparison which says that a column's value routes to the part's server. It
// equates the column with an input that stands for any such value.
func routedBy(column sat.Term, routing lockfile.Routing) sat.Cond {
	return sat.Equal(column, sat.Term{Kind: sat.Input, Domain: column.Domain, Name: string(routing) + " " + column.Name})
}

// routingOf returns the routing of a term that routedBy has made, or "" for any other term of a region.
func routingOf(t sat.Term) lockfile.Routing {
	if t.Kind != sat.Input {
		return ""
	}
	routing, _, _ := strings.Cut(t.Name, " ")
	return lockfile.Routing(routing)
}

// Shared returns those of a table's columns that are in the region.
func (r Region) Shared(table string, columns []string) (shared []string) {
	switch {
	case table == lockfile.Everything:
		return r.Columns
	case r.Table == lockfile.Everything:
		return columns
	}
	for _, column := range columns {
		if table == r.Table && slices.Contains(r.Columns, column) {
			shared = append(shared, column)
		}
	}
	return shared
}

// Mentions reports whether a column of the region's table helps to decide which rows are in a part.
func (r Region) Mentions(column string) bool {
	for t := range r.Rows.Terms() {
		if t.Kind == sat.Column && t.Name == column {
			return true
		}
	}
	return false
}

// By returns the columns whose values pick a row's server.
func (r Region) By() (columns []string) {
	for t := range r.Rows.Terms() {
		if routingOf(t) != "" {
			_, column, _ := strings.Cut(t.Name, " ")
			columns = append(columns, column)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(columns)))
}

// WithTypes returns the region as it is in a schema that gives its columns these types. A comparison that
// means nothing there is dropped, which makes the region larger and so is cautious.
func (r Region) WithTypes(typeOf func(column string) schema.Type) Region {
	r.Rows = r.Rows.Rewrite(func(a sat.Term, op sat.Op, b sat.Term) sat.Cond {
		column, other := a, b
		if a.Kind != sat.Column {
			column, other = b, a
		}
		if column.Kind != sat.Column {
			return sat.Compare(a, op, b)
		}
		tp := typeOf(column.Name)
		if other.Kind == sat.Column && typeOf(other.Name).Domain() != tp.Domain() || other.Kind == sat.Input && !routes(routingOf(other), tp) {
			return sat.True()
		}
		// A constant has lost its case under a collation that ignores case.
		if other.IsConstant() && ignoresCase(schema.TypeOf(column.Domain)) && tp.Kind == schema.Text && !ignoresCase(tp) && strings.ToUpper(other.Name) != other.Name {
			return sat.True()
		}
		return compareAs(tp, a, op, b)
	})
	return r
}

func ignoresCase(tp schema.Type) bool { return strings.HasSuffix(tp.Collation, "_ci") }

// routes reports whether a routing sends equal values of a type to one server. The two routings of text count as
// one, since they differ only above U+FFFF and a schema often leaves the collation to the database.
func routes(routing lockfile.Routing, tp schema.Type) bool {
	own, ok := tp.Routing()
	return ok && strings.TrimPrefix(string(own), "unicode-") == strings.TrimPrefix(string(routing), "unicode-")
}

// Identity is a text that two regions share only if they are the same data, whichever writes made them.
func (r Region) Identity() string {
	return fmt.Sprintf("%q %q %t %s", r.Table, r.Columns, r.Insert, Format(r.Rows))
}

// Union returns the regions of all the sets, each once.
func Union(sets ...Regions) Regions {
	all := slices.DeleteFunc(slices.Concat(sets...), func(r Region) bool { return r.Rows.IsFalse() })
	byIdentity := map[string]Region{}
	var identities []string
	for _, r := range all {
		identity := r.Identity()
		if _, seen := byIdentity[identity]; !seen {
			byIdentity[identity], identities = r, append(identities, identity)
		}
	}
	slices.SortFunc(identities, cmp.Compare)
	union := make(Regions, len(identities))
	for i, identity := range identities {
		union[i] = byIdentity[identity]
	}
	return union
}
