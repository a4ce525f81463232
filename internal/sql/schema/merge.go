package schema

// This file applies definitions that may or may not be deployed. The result has the constraints of both cases.

import (
	"fmt"
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/internal/sql/sqltext"
)

// absorb gives a table the constraints and triggers of another definition of it. A constraint on a column that the
// table lacks is left out: a statement that uses that column gets a diagnostic of its own.
func (t *Table) absorb(other *Table) {
	for _, k := range other.Unique {
		known := slices.ContainsFunc(t.Unique, func(o Key) bool { return slices.Equal(o.Columns, k.Columns) && slices.Equal(o.Partial, k.Partial) })
		if !known && (k.functional || t.hasColumns(k.Columns)) {
			k.Name, k.doubtful = "", true
			t.Unique = append(t.Unique, k)
		}
	}
	for _, fk := range other.Foreign {
		if t.hasColumns(fk.Columns) && !slices.ContainsFunc(t.Foreign, func(o *ForeignKey) bool { return o.fingerprint() == fk.fingerprint() }) {
			fk.Child = t
			t.Foreign = append(t.Foreign, fk)
		}
	}
	for _, columns := range other.Checks {
		if !slices.ContainsFunc(t.Checks, func(o []string) bool { return slices.Equal(o, columns) }) {
			t.Checks = append(t.Checks, columns)
		}
	}
	for _, c := range other.Columns {
		if own := t.Column(c.Name); own != nil {
			own.OnUpdate = own.OnUpdate || c.OnUpdate
		}
	}
	t.Triggers = append(t.Triggers, other.Triggers...)
}

// alterInDoubt is alterAll for a script that may not be run. It applies only what the changes add.
func (b *builder) alterInDoubt(t *Table, specs []*ast.AlterTableSpec) error {
	added := &Table{Name: t.Name, collation: t.collation}
	for _, spec := range specs {
		switch spec.Tp {
		case ast.AlterTableAddConstraint:
			added.addConstraint(spec.Constraint)
		case ast.AlterTableAddColumns, ast.AlterTableModifyColumn, ast.AlterTableChangeColumn:
			c := b.column(added, spec.NewColumns[0])
			if own := t.Column(c.Name); own != nil {
				if err := own.merge(c); err != nil {
					return err
				}
			} else if spec.Tp == ast.AlterTableAddColumns {
				t.insertColumn(c, len(t.Columns), spec.Position)
			}
		case ast.AlterTableAlterColumn:
			if c := t.Column(spec.NewColumns[0].Name.Name.L); c != nil {
				c.Default = sqltext.Value{}
			}
		case ast.AlterTableOption:
			converted := b.resolve(tableEncoding(spec.Options), t.collation)
			differs := func(c *Column) bool { return c.Type.Collation != "" && c.Type.Collation != converted }
			if converts(spec.Options) && slices.ContainsFunc(t.Columns, differs) {
				return fmt.Errorf("its text may or may not be converted to %s", converted)
			}
		}
	}
	t.absorb(added)
	return nil
}

// merge makes a column stand for another definition of it too. It fails if the two compare or are filled differently.
func (c *Column) merge(other *Column) error {
	if c.Type.Domain() != other.Type.Domain() || c.AutoIncrement != other.AutoIncrement || c.Generated != other.Generated {
		return fmt.Errorf("its column %s may or may not be redefined", c.Name)
	}
	if c.Default != other.Default {
		c.Default = sqltext.Value{}
	}
	c.NotNull, c.OnUpdate, c.Invisible = c.NotNull || other.NotNull, c.OnUpdate || other.OnUpdate, c.Invisible && other.Invisible
	c.Sources = append(c.Sources, other.Sources...)
	return nil
}
