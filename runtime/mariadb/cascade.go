package mariadb

import (
	"fmt"
	"slices"
	"strings"
)

// This file captures what foreign keys do. InnoDB fires no triggers for the rows that CASCADE and
// SET NULL change, and replicas apply changes with foreign keys off. So a BEFORE trigger on the
// parent predicts those rows, while they are still there to be found.
//
// At the start, the paths of foreign keys from each table are walked depth first, as InnoDB will walk
// them. Each step becomes one INSERT … SELECT, which joins the tables along its path. If deleting a
// cart deletes its lines, and deleting a line sets gift.line to NULL, the trigger on cart does this:
//
//	record beforeDelete of cart
//	record cascadeDelete for each  line c1           WHERE c1.cart = OLD.id
//	record cascadeUpdate for each  line c1, gift c2  WHERE c1.cart = OLD.id AND c2.line = c1.id
//
// The row's own change may yet be skipped, as under IGNORE. So records.go keeps the predictions only
// if the next record is the one that the AFTER trigger writes for that change.
//
// All predictions read the rows as they were before the cascade. A schema in which one step changes
// what another goes by cannot be predicted in this way, and is refused.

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
	row     string                 // the alias of its rows in SQL
	deletes bool                   // it deletes its rows, and otherwise updates them
	sets    map[*column]assignment // what it does to their columns
	joins   []string               // the tables of the path, down to this one
	where   []string               // the conditions that link them
}

// cascade follows every path from one row, as InnoDB will.
type cascade struct{ steps []*step }

// recordCascades returns the statements with which a BEFORE trigger records what deleting or updating
// a row of the table will do to other rows. It fails if that cannot be foreseen.
func recordCascades(t *table, deletes bool) (string, error) {
	root := &step{table: t, row: "OLD", deletes: deletes, sets: map[*column]assignment{}}
	if !deletes {
		for _, c := range slices.Concat(t.columns, t.generated) {
			root.sets[c] = rootAssignment(c)
		}
	}
	var c cascade
	statements := c.follow(root)
	if len(c.steps) > maxCascadeSteps {
		return "", fmt.Errorf("its cascades take more than %d paths; break a cycle of foreign keys with RESTRICT", maxCascadeSteps)
	}
	for _, a := range c.steps {
		for _, b := range c.steps {
			if a != b && a.table == b.table && a.interferesWith(b) {
				return "", fmt.Errorf("its cascades reach %s through both %s and %s, and the outcome depends on their order; "+
					"make one of them RESTRICT", a.table.name, a.via.name, b.via.name)
			}
		}
	}
	return statements, nil
}

// follow returns the statements for all steps below parent.
func (c *cascade) follow(parent *step) string {
	var statements strings.Builder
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
			fmt.Fprintf(&statements, "IF EXISTS (SELECT 1 %s) THEN\n%s%sEND IF;\n", from, s.record(from), deeper)
		} else {
			statements.WriteString(s.record(from))
		}
	}
	return statements.String()
}

// changesChild tells whether a rule of a foreign key changes the child.
func changesChild(rule string) bool { return rule == "CASCADE" || rule == "SET NULL" }

// next returns the step along a foreign key, or nil if that changes no row.
func (s *step) next(key *foreignKey) *step {
	rule, fires := key.onDelete, "TRUE"
	if !s.deletes {
		rule, fires = key.onUpdate, s.changesAny(key.referenced)
	}
	deletes := s.deletes && rule == "CASCADE"
	if !changesChild(rule) || fires == "" || !deletes && s.hasUpdated(key.child) {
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

// interferesWith tells whether the step changes a column by which another step finds or names its rows.
func (s *step) interferesWith(other *step) bool {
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

func (s *step) record(from string) string {
	cells := []string{keyCells(s.table, s.row)}
	if s.deletes {
		return insertRecord(cascadeDelete, s.table, from, cells...)
	}
	for _, c := range s.table.columns {
		cells = append(cells, s.sets[c].cell())
	}
	return insertRecord(cascadeUpdate, s.table, from, cells...)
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
