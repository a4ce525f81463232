package placement

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"elia/internal/lockfile"
	"elia/internal/sql/schema"
	"elia/sat"
)

// With returns the regions of a cluster that had these, once it runs all the locks. A column that any of them
// updates no longer tells rows apart, so no region of the result mentions it. A cluster must remember the
// result, because such a column may have changed by the time that the lock is gone.
func (regions Regions) With(locks ...*lockfile.Lock) (Regions, error) {
	all := slices.Clone(regions)
	for _, lock := range locks {
		own, err := Of(lock)
		if err != nil {
			return nil, err
		}
		all = append(all, own...)
	}
	updated := updatedColumns(locks)
	for i, r := range all {
		all[i] = r.without(func(name string) bool {
			return updated[column{r.Table, name}] || updated[column{lockfile.Everything, lockfile.Everything}]
		})
	}
	return Union(all), nil
}

// without returns the smallest region that it can find which includes r and mentions none of the dropped columns.
func (r Region) without(dropped func(column string) bool) Region {
	if !slices.ContainsFunc(slices.Collect(r.Rows.Terms()), func(t sat.Term) bool { return t.Kind == sat.Column && dropped(t.Name) }) {
		return r
	}
	projected := sat.Project(r.Rows, func(t sat.Term) (sat.Term, bool) { return t, !dropped(t.Name) })
	// An input may occur only as routedBy puts it.
	r.Rows = projected.Rewrite(func(a sat.Term, op sat.Op, b sat.Term) sat.Cond {
		switch {
		case a.Kind != sat.Input && b.Kind != sat.Input:
			return sat.Compare(a, op, b)
		case a.Kind == sat.Column && op == sat.OpEqual:
			return routedBy(a, routingOf(b))
		}
		return sat.True()
	})
	return r
}

type column struct{ table, name string }

func updatedColumns(locks []*lockfile.Lock) map[column]bool {
	updated := map[column]bool{}
	for _, lock := range locks {
		for _, e := range lock.Entries {
			if e.Statements == nil {
				continue
			}
			for _, s := range *e.Statements {
				for _, write := range s.Writes {
					for _, name := range write.Columns {
						if !write.Insert && !slices.Contains(write.Unchanged, name) && write.Where != Format(sat.False()) {
							updated[column{write.Table, name}] = true
						}
					}
				}
			}
		}
	}
	return updated
}

// Conflict is a statement that may run on another server than has the data which it touches.
type Conflict struct {
	Region Region
	// Entry has the Statement, which makes the Access. Column is one that both touch.
	Entry     *lockfile.Entry
	Statement string
	Access    lockfile.Access
	Column    string
}

func (c *Conflict) Error() string {
	what := c.Region.Table + "." + c.Column
	if c.Column == lockfile.Existence {
		what = "rows of " + c.Region.Table
	}
	where := "on whichever server it runs"
	if by := c.Region.By(); len(by) > 0 {
		where = "on the server of their " + strings.Join(by, " + ")
	}
	writer, other := c.Region.Transaction, fmt.Sprintf("%s (%s)", c.Entry.Name, c.Statement)
	if c.Region.Statement != "" {
		writer += " (" + c.Region.Statement + ")"
	}
	if c.Access.Via != "" {
		other += ", through " + c.Access.Via + ","
	}
	return fmt.Sprintf("%s leaves %s only %s, and %s may look for them on another", writer, what, where, other)
}

// ErrNoStatements is the error for a lock of version 1, which does not say what its transactions read.
var ErrNoStatements = errors.New("the lock file does not list its statements")

// Check returns a *Conflict if some statement of the lock may touch another server's part of a region. Plans fit
// if each passes against the result of [Regions.With] for all of them.
func (regions Regions) Check(lock *lockfile.Lock) error {
	if !lock.HasStatements() {
		return ErrNoStatements
	}
	for _, e := range lock.Sorted() {
		for _, s := range *e.Statements {
			for _, a := range slices.Concat(s.Reads, s.Writes) {
				if err := regions.checkAccess(e, s.SQL, a); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (regions Regions) checkAccess(e *lockfile.Entry, statement string, a lockfile.Access) error {
	rows, err := parseWhere(a)
	if err != nil {
		return err
	}
	for _, r := range regions {
		shared := r.Shared(a.Table, a.Columns)
		if len(shared) == 0 || r.Insert && a.Insert {
			continue
		}
		if r.WithTypes(typesIn(rows, r.Rows)).Owner(rows, plannedRouter{e}) != Nobody {
			return &Conflict{r, e, statement, a, shared[len(shared)-1]}
		}
	}
	return nil
}

// typesIn returns the type that a column has in the first of the conditions that mentions it.
func typesIn(conditions ...sat.Cond) func(column string) schema.Type {
	return func(column string) schema.Type {
		for t := range sat.And(conditions...).Terms() {
			if t.Kind == sat.Column && t.Name == column {
				return schema.TypeOf(t.Domain)
			}
		}
		return schema.Type{}
	}
}

// plannedRouter knows only that an entry's key and generated ids route to the server of its operation. The
// guard inputs need not, since the operation may be global.
type plannedRouter struct{ entry *lockfile.Entry }

func (plannedRouter) Own() Owner { return 0 }

func (p plannedRouter) Route(t sat.Term, routing lockfile.Routing) Owner {
	if keyRouting(t, p.entry) == routing {
		return p.Own()
	}
	return Anybody
}
