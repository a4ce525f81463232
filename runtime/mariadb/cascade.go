package mariadb

import (
	"fmt"
	"slices"
	"strings"
)

const (
	// maxCascadeDepth is where InnoDB fails the statement.
	maxCascadeDepth = 15
	// maxCascadeSteps bounds a trigger's size. Two cycles through one table would need 2^15 steps.
	maxCascadeSteps = 500
)

// step is the set of rows that a cascade reaches along one path of foreign keys.
type step struct {
	parent  *step       // nil for the row that the statement itself changes
	via     *foreignKey // likewise
	table   *table
	depth   int
	row     string // its name in SQL
	deletes bool
	sets    map[*column]assignment
	joins   []string
	where   []string
}

// cascade follows every path from one row, as InnoDB will.
type cascade struct{ steps []*step }

// cascadeNotes returns the statements with which a BEFORE trigger notes what deleting or updating
// a row of the table will do to other rows. It fails if that cannot be foreseen.
func cascadeNotes(t *table, deletes bool) (string, error) {
	root := &step{table: t, row: "OLD", deletes: deletes, sets: map[*column]assignment{}}
	if !deletes {
		for _, c := range slices.Concat(t.columns, t.generated) {
			root.sets[c] = rootAssignment(c)
		}
	}
	var c cascade
	notes := c.follow(root)
	if len(c.steps) > maxCascadeSteps {
		return "", fmt.Errorf("its cascades take more than %d paths; break a cycle of foreign keys with RESTRICT", maxCascadeSteps)
	}
	for _, a := range c.steps {
		for _, b := range c.steps {
			if a != b && a.table == b.table && a.disturbs(b) {
				return "", fmt.Errorf("its cascades reach %s through both %s and %s, and the outcome depends on their order; "+
					"make one of them RESTRICT", a.table.name, a.via.name, b.via.name)
			}
		}
	}
	return notes, nil
}

func (c *cascade) follow(parent *step) string {
	var notes strings.Builder
	for _, key := range parent.table.children {
		if parent.depth == maxCascadeDepth || len(c.steps) > maxCascadeSteps {
			break
		}
		s := parent.next(key)
		if s == nil {
			continue
		}
		c.steps = append(c.steps, s)
		from := "FROM " + strings.Join(s.joins, " STRAIGHT_JOIN ") + " WHERE " + strings.Join(s.where, " AND ")
		if deeper := c.follow(s); deeper != "" {
			fmt.Fprintf(&notes, "IF EXISTS (SELECT 1 %s) THEN\n%s%sEND IF;\n", from, s.note(from), deeper)
		} else {
			notes.WriteString(s.note(from))
		}
	}
	return notes.String()
}

// acts tells whether a rule of a foreign key changes the child.
func acts(rule string) bool { return rule == "CASCADE" || rule == "SET NULL" }

// next returns the step along a foreign key, or nil if that changes no row.
func (s *step) next(key *foreignKey) *step {
	rule, fires := key.onDelete, "TRUE"
	if !s.deletes {
		rule, fires = key.onUpdate, s.changesAny(key.referenced)
	}
	deletes := s.deletes && rule == "CASCADE"
	if !acts(rule) || fires == "" || !deletes && s.hasUpdated(key.child) {
		return nil
	}
	row := fmt.Sprint("c", s.depth+1)
	next := &step{
		parent: s, via: key, table: key.child, depth: s.depth + 1, row: row, deletes: deletes, sets: map[*column]assignment{},
		joins: append(slices.Clone(s.joins), quote(key.child.name)+" "+row+key.indexHint()),
		where: append(slices.Clone(s.where), fires, equal(key.columns, row, key.referenced, s.row)),
	}
	for i, c := range key.columns {
		if from, changes := s.sets[key.referenced[i]]; rule == "SET NULL" {
			next.sets[c] = assignment{"TRUE", "NULL"}
		} else if changes {
			next.sets[c] = assignment{from.when + " AND " + differs(c.bytes(row), from.bytes), from.bytes}
		}
	}
	return next
}

// changesAny returns SQL for whether the step changes one of the columns, or "" if it never does.
func (s *step) changesAny(columns []*column) string {
	var terms []string
	for _, c := range columns {
		if set, ok := s.sets[c]; ok {
			terms = append(terms, set.when)
		}
	}
	if terms == nil {
		return ""
	}
	return "(" + strings.Join(terms, " OR ") + ")"
}

// hasUpdated tells whether the path has updated the table. InnoDB refuses to do so twice.
func (s *step) hasUpdated(t *table) bool {
	return s != nil && (s.table == t && !s.deletes || s.parent.hasUpdated(t))
}

// disturbs tells whether the step changes a column by which another step finds or names its rows.
func (s *step) disturbs(other *step) bool {
	needed := slices.Clone(other.table.key.columns)
	if other.via != s.via {
		needed = append(needed, other.via.columns...)
		for _, key := range other.table.children {
			if other.next(key) != nil {
				needed = append(needed, key.referenced...)
			}
		}
	}
	return s.changesAny(needed) != ""
}

func (s *step) note(from string) string {
	cells := []string{keyCells(s.table, s.row)}
	if s.deletes {
		return note(willDelete, s.table, from, cells...)
	}
	for _, c := range s.table.columns {
		cells = append(cells, s.sets[c].cell())
	}
	return note(willUpdate, s.table, from, cells...)
}

// indexHint keeps the optimizer from scanning, and so locking, all of a small table.
func (key *foreignKey) indexHint() string {
	for _, i := range key.child.indexes {
		if n := len(key.columns); i.searchable && len(i.columns) >= n && slices.Equal(i.columns[:n], key.columns) {
			return " FORCE INDEX (" + quote(i.name) + ")"
		}
	}
	return ""
}
