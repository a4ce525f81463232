package schema

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/internal/sql/sqltext"
)

// alterAll applies the changes of one ALTER TABLE in the server's order: options and drops first, and then the
// rest.
func (b *builder) alterAll(t *Table, specs []*ast.AlterTableSpec) error {
	var err error
	for _, spec := range specs {
		if spec.Tp == ast.AlterTableOption {
			b.applyEncodingOptions(t, spec.Options)
		} else if b.mayReplace(t.Position) {
			t.drop(spec)
		}
	}
	// Each change names a column as it was before the statement, so "CHANGE a b INT, CHANGE b a INT" swaps two.
	// The columns to be renamed first get temporary names, which no new name can collide with.
	for _, spec := range specs {
		if old := spec.OldColumnName; (spec.Tp == ast.AlterTableChangeColumn || spec.Tp == ast.AlterTableRenameColumn) && t.Column(old.Name.L) != nil {
			temporary := old.Name.L + "\x00"
			b.renameColumn(t, old.Name.L, temporary)
			old.Name.L = temporary
		}
	}
	for _, spec := range specs {
		err = errors.Join(err, b.alter(t, spec))
	}
	return err
}

// drop applies a change if it drops something, and ignores any other.
func (t *Table) drop(spec *ast.AlterTableSpec) {
	name := strings.ToLower(spec.Name)
	// A foreign key that the DDL gave no name is never matched, and so stays. That is the safe side.
	named := func(fk *ForeignKey) bool { return fk.Name == name }
	switch spec.Tp {
	case ast.AlterTableDropColumn:
		t.dropColumn(spec.OldColumnName.Name.L)
	case ast.AlterTableDropPrimaryKey:
		t.dropKey(primary)
	case ast.AlterTableDropIndex:
		t.dropKey(name)
	case ast.AlterTableDropForeignKey:
		t.Foreign = slices.DeleteFunc(t.Foreign, named)
	case ast.AlterTableDropCheck: // DROP CONSTRAINT
		name = strings.ToLower(spec.Constraint.Name)
		if !slices.ContainsFunc(t.Foreign, named) {
			t.dropKey(name)
		}
		t.Foreign = slices.DeleteFunc(t.Foreign, named)
	}
}

// alter applies a change that adds, modifies or renames something.
func (b *builder) alter(t *Table, spec *ast.AlterTableSpec) error {
	switch spec.Tp {
	case ast.AlterTableAddColumns:
		for _, def := range spec.NewColumns {
			if t.Column(def.Name.Name.L) == nil {
				t.insertColumn(b.column(t, def), len(t.Columns), spec.Position)
			}
		}
		for _, c := range spec.NewConstraints {
			t.addConstraint(c)
		}
	case ast.AlterTableAddConstraint:
		t.addConstraint(spec.Constraint)
	case ast.AlterTableModifyColumn:
		return b.redefineColumn(t, spec.NewColumns[0].Name.Name.L, spec)
	case ast.AlterTableChangeColumn:
		return b.redefineColumn(t, spec.OldColumnName.Name.L, spec)
	case ast.AlterTableRenameColumn:
		b.renameColumn(t, spec.OldColumnName.Name.L, spec.NewColumnName.Name.L)
	case ast.AlterTableAlterColumn:
		if c := t.Column(spec.NewColumns[0].Name.Name.L); c != nil {
			c.Default = sqltext.Value{}
		}
	case ast.AlterTableRenameIndex:
		for i, k := range t.Unique {
			if k.Name == spec.FromKey.L {
				t.Unique[i].Name = spec.ToKey.L
			}
		}
	case ast.AlterTableRenameTable:
		b.renameTable(t.Name, spec.NewTable.Name.L)
	}
	return nil
}

// applyEncodingOptions sets the table's default collation. With CONVERT TO, it sets that of its text columns
// too.
func (b *builder) applyEncodingOptions(t *Table, options []*ast.TableOption) {
	t.collation = b.resolve(tableEncoding(options), t.collation)
	if !slices.ContainsFunc(options, func(o *ast.TableOption) bool { return o.StrValue == convertMark }) {
		return
	}
	for _, c := range t.Columns {
		if c.Type.Collation != "" {
			c.Type.Collation = t.collation
		}
	}
}

func (b *builder) redefineColumn(t *Table, old string, spec *ast.AlterTableSpec) error {
	at := t.index(old)
	if at < 0 {
		if spec.IfExists {
			return nil
		}
		return fmt.Errorf("the table has no column %s", old)
	}
	b.renameColumn(t, old, spec.NewColumns[0].Name.Name.L)
	t.Columns = slices.Delete(t.Columns, at, at+1)
	t.insertColumn(b.column(t, spec.NewColumns[0]), at, spec.Position)
	return nil
}

// insertColumn inserts a column where FIRST or AFTER says, or else at the given index.
func (t *Table) insertColumn(c *Column, at int, position *ast.ColumnPosition) {
	switch {
	case position == nil:
	case position.Tp == ast.ColumnPositionFirst:
		at = 0
	case position.Tp == ast.ColumnPositionAfter && t.Column(position.RelativeColumn.Name.L) != nil:
		at = t.index(position.RelativeColumn.Name.L) + 1
	}
	t.Columns = slices.Insert(t.Columns, at, c)
}

// dropKey drops the unique key of that name. If the key's name is only inferred and the table has plain
// indexes, the name may belong to one of those, so the key stays.
func (t *Table) dropKey(name string) {
	t.Unique = slices.DeleteFunc(t.Unique, func(k Key) bool { return k.Name == name && (!k.autoNamed || !t.hasIndexes) })
}

func (t *Table) dropColumn(name string) {
	is := func(column string) bool { return column == name }
	t.Columns = slices.DeleteFunc(t.Columns, func(c *Column) bool { return c.Name == name })
	for i := range t.Unique {
		k := &t.Unique[i]
		k.Columns, k.Partial = slices.DeleteFunc(k.Columns, is), slices.DeleteFunc(k.Partial, is)
	}
	t.Unique = slices.DeleteFunc(t.Unique, func(k Key) bool { return len(k.Columns) == 0 })
	t.Checks = slices.DeleteFunc(t.Checks, func(columns []string) bool { return slices.Contains(columns, name) })
	t.Foreign = slices.DeleteFunc(t.Foreign, func(fk *ForeignKey) bool { return slices.Contains(fk.Columns, name) })
}

func (b *builder) renameColumn(t *Table, from, to string) {
	if c := t.Column(from); c != nil {
		c.Name = to
	}
	lists := t.columnLists()
	for _, fk := range b.references(t.Name) {
		lists = append(lists, fk.ParentColumns)
	}
	for _, list := range lists {
		if i := slices.Index(list, from); i >= 0 {
			list[i] = to
		}
	}
}

func (b *builder) renameTable(from, to string) {
	if view := b.views[from]; view != nil {
		delete(b.views, from)
		b.views[to] = view
	}
	if t := b.tables[from]; t != nil {
		for _, fk := range b.references(from) {
			fk.Parent = to
		}
		delete(b.tables, from)
		t.Name, b.tables[to] = to, t
	}
}

// references returns the foreign keys that refer to a table.
func (b *builder) references(parent string) []*ForeignKey {
	var keys []*ForeignKey
	for _, t := range b.tables {
		for _, fk := range t.Foreign {
			if fk.Parent == parent {
				keys = append(keys, fk)
			}
		}
	}
	return keys
}

// validate fails if a constraint names a column that the table lacks.
func (t *Table) validate() error {
	for _, list := range t.columnLists() {
		for _, name := range list {
			if t.Column(name) == nil {
				return errors.New("a constraint names the missing column " + name)
			}
		}
	}
	return nil
}
