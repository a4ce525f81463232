package schema

import (
	"cmp"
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
	if b.script.Doubt != "" {
		return b.alterInDoubt(t, specs)
	}
	var err error
	for _, spec := range specs {
		if spec.Tp == ast.AlterTableOption {
			b.applyOptions(t, spec.Options)
		} else if b.mayRemove(t.Position) {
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
		// The column is there already under IF NOT EXISTS, or if the script was not allowed to drop it.
		c := b.column(t, spec.NewColumns[0])
		if old := t.Column(c.Name); old != nil {
			return old.merge(c)
		}
		t.insertColumn(c, len(t.Columns), spec.Position)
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

// applyOptions applies the marks among a table's options. With CONVERT TO, its text columns get its collation too.
func (b *builder) applyOptions(t *Table, options []*ast.TableOption) {
	e, outer := tableEncoding(options), t.collation
	if e.charset == "default" {
		e.charset, outer = "", b.collationOf(t.database)
	}
	if e.collation == "default" {
		e = encoding{charset: cmp.Or(e.charset, charsetOf(outer))}
	}
	t.collation = b.resolve(e, outer)
	for _, c := range t.Columns {
		if converts(options) && c.Type.Collation != "" {
			c.Type.Collation = t.collation
			if c.Type.Kind == Text && t.collation == "binary" {
				c.Type = Type{Kind: Bytes}
			}
		}
	}
	for _, option := range options {
		t.applyMark(option.StrValue)
	}
}

func converts(options []*ast.TableOption) bool {
	return slices.ContainsFunc(options, func(o *ast.TableOption) bool { return o.StrValue == convertMark })
}

// applyMark applies a comment that changes a feature, or shows or hides a column or a key. It ignores any other.
func (t *Table) applyMark(comment string) {
	word, name, _ := strings.Cut(comment, " ")
	switch mark := word + " "; mark {
	case addFeatureMark, dropFeatureMark:
		t.features = slices.DeleteFunc(t.features, func(feature string) bool { return feature == name })
		if mark == addFeatureMark {
			t.features = append(t.features, name)
		}
	case invisibleMark, visibleMark:
		if c := t.Column(name); c != nil {
			c.Invisible = mark == invisibleMark
		}
	case invisibleKeyMark, visibleKeyMark:
		if i := slices.IndexFunc(t.Unique, func(k Key) bool { return k.Name == name }); i >= 0 {
			t.Unique[i].invisible = mark == invisibleKeyMark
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
	for _, c := range t.Columns {
		c.NotNull = c.NotNull || t.inPrimaryKey(c.Name) // and it stays so without the key
	}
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
	for i, names := range t.Checks {
		t.Checks[i] = slices.DeleteFunc(names, is)
	}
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
		for i := range list {
			if list[i] == from {
				list[i] = to
			}
		}
	}
}

func (b *builder) renameTable(from, to string) {
	if b.script.Doubt != "" {
		return
	}
	if b.tables[from] != nil {
		b.runDeferred(from) // they could not find the table under its new name
	}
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
