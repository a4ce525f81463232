package schema

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"
	"github.com/pingcap/tidb/pkg/parser/mysql"
	"github.com/pingcap/tidb/pkg/parser/types"

	"elia/internal/sql/sqltext"
)

const primary = "primary"

// define fills a new table from its CREATE TABLE.
func (b *builder) define(t *Table, stmt *ast.CreateTableStmt) error {
	if stmt.ReferTable != nil {
		return t.copy(b.tables[stmt.ReferTable.Name.L])
	}
	t.collation = b.collationOf(t.database)
	b.applyOptions(t, stmt.Options)
	for _, def := range stmt.Cols {
		t.Columns = append(t.Columns, b.column(t, def))
	}
	for _, c := range stmt.Constraints {
		t.addConstraint(c)
	}
	return nil
}

func (b *builder) collationOf(database string) string {
	return cmp.Or(b.databaseCollations[database], b.serverCollation)
}

// copy is CREATE TABLE … LIKE, which leaves out foreign keys and triggers.
func (t *Table) copy(from *Table) error {
	if from == nil || from.Unparsed != nil {
		return errors.New("it copies a table that is not known")
	}
	t.collation, t.features, t.hasIndexes = from.collation, slices.Clone(from.features), from.hasIndexes
	for _, c := range from.Columns {
		column := *c
		column.Sources = slices.Clone(c.Sources)
		t.Columns = append(t.Columns, &column)
	}
	for _, k := range from.Unique {
		k.Columns, k.Partial = slices.Clone(k.Columns), slices.Clone(k.Partial)
		t.Unique = append(t.Unique, k)
	}
	for _, columns := range from.Checks {
		t.Checks = append(t.Checks, slices.Clone(columns))
	}
	return nil
}

func tableEncoding(options []*ast.TableOption) encoding {
	var e encoding
	for _, option := range options {
		if option.Tp == ast.TableOptionComment {
			e.applyMark(option.StrValue)
		}
	}
	return e
}

// column converts a definition, and adds its inline constraints to the table.
func (b *builder) column(t *Table, def *ast.ColumnDef) *Column {
	c := &Column{Name: def.Name.Name.L, Default: sqltext.Value{Kind: sqltext.Null}}
	self := []*ast.IndexPartSpecification{{Column: def.Name}}
	e := encoding{charset: def.Tp.GetCharset(), collation: def.Tp.GetCollate()}
	if mysql.HasBinaryFlag(def.Tp.GetFlag()) && e.charset != "binary" {
		e.collation = "bin"
	}
	for _, option := range def.Options {
		switch option.Tp {
		case ast.ColumnOptionPrimaryKey:
			t.addConstraint(&ast.Constraint{Tp: ast.ConstraintPrimaryKey, Keys: self})
		case ast.ColumnOptionUniqKey:
			t.addConstraint(&ast.Constraint{Tp: ast.ConstraintUniq, Keys: self})
		case ast.ColumnOptionReference:
			t.addConstraint(&ast.Constraint{Tp: ast.ConstraintForeignKey, Keys: self, Refer: option.Refer})
		case ast.ColumnOptionCheck:
			t.addConstraint(&ast.Constraint{Tp: ast.ConstraintCheck, Expr: option.Expr})
		case ast.ColumnOptionNotNull:
			c.NotNull = true
		case ast.ColumnOptionAutoIncrement:
			c.AutoIncrement = true
		case ast.ColumnOptionDefaultValue:
			c.Default = sqltext.Literal(option.Expr)
		case ast.ColumnOptionOnUpdate:
			c.OnUpdate = true
		case ast.ColumnOptionGenerated:
			c.Generated, c.Sources = true, columnsIn(option.Expr)
		case ast.ColumnOptionComment:
			mark := sqltext.Literal(option.Expr).Text
			e.applyMark(mark)
			c.Invisible = c.Invisible || mark == invisibleMark
		}
	}
	c.Type = columnType(def.Tp, b.resolve(e, t.collation))
	// MySQL prints every default in quotes. A string is stored exactly, though it would compare as a double.
	if c.Type.Kind == Integer && c.Default.Kind == sqltext.String && wholeNumber.MatchString(c.Default.Text) {
		c.Default.Kind = sqltext.Number
	}
	c.capacity = capacityOf(def.Tp, c.Type.Kind)
	c.isSet = def.Tp.GetType() == mysql.TypeSet
	if types.IsTypeBlob(def.Tp.GetType()) {
		c.size = math.MaxUint16
	} else if c.Type.Kind == Text || c.Type.Kind == Bytes {
		c.size = def.Tp.GetFlen() * max(characterSizes[charsetOf(c.Type.Collation)], 1)
	}
	return c
}

func columnType(tp *types.FieldType, collation string) Type {
	switch tp.GetType() {
	case mysql.TypeTiny, mysql.TypeShort, mysql.TypeInt24, mysql.TypeLong, mysql.TypeLonglong:
		return Type{Kind: Integer}
	case mysql.TypeNewDecimal:
		if tp.GetDecimal() <= 0 {
			return Type{Kind: Integer}
		}
		return Type{Kind: Decimal}
	case mysql.TypeDate:
		return Type{Kind: Date}
	case mysql.TypeDatetime:
		return Type{Kind: DateTime}
	case mysql.TypeEnum:
		return Type{Kind: Enum, Collation: collation, Members: tp.GetElems()}
	case mysql.TypeString, mysql.TypeVarchar, mysql.TypeVarString,
		mysql.TypeTinyBlob, mysql.TypeBlob, mysql.TypeMediumBlob, mysql.TypeLongBlob:
		if collation == "binary" {
			return Type{Kind: Bytes}
		}
		return Type{Kind: Text, Collation: collation}
	}
	return Type{}
}

func (t *Table) addConstraint(c *ast.Constraint) {
	name := strings.ToLower(c.Name)
	switch c.Tp {
	case ast.ConstraintPrimaryKey:
		t.Unique = append(t.Unique, key(primary, c.Keys))
	case ast.ConstraintUniq, ast.ConstraintUniqKey, ast.ConstraintUniqIndex:
		k := key(name, c.Keys)
		if k.Name == "" && k.functional {
			k.Name, k.autoNamed = t.freeKeyName("functional_index"), true
		} else if k.Name == "" && len(k.Columns) > 0 {
			k.Name, k.autoNamed = t.freeKeyName(k.Columns[0]), true
		}
		if c.Option != nil {
			k.invisible, k.hash = c.Option.Comment == invisibleMark, c.Option.Tp == ast.IndexTypeHash
		}
		t.Unique = append(t.Unique, k)
	case ast.ConstraintCheck:
		t.Checks = append(t.Checks, columnsIn(c.Expr))
	case ast.ConstraintForeignKey:
		fk := &ForeignKey{
			Name: name, Child: t, Columns: key("", c.Keys).Columns,
			Parent: c.Refer.Table.Name.L, ParentColumns: key("", c.Refer.IndexPartSpecifications).Columns,
		}
		if c.Refer.OnDelete != nil {
			fk.OnDelete = action(c.Refer.OnDelete.ReferOpt)
		}
		if c.Refer.OnUpdate != nil {
			fk.OnUpdate = action(c.Refer.OnUpdate.ReferOpt)
		}
		t.Foreign = append(t.Foreign, fk)
	}
}

// freeKeyName names a key after its first column, as the server does.
func (t *Table) freeKeyName(column string) string {
	name := column
	for n := 2; slices.ContainsFunc(t.Unique, func(k Key) bool { return k.Name == name }); n++ {
		name = fmt.Sprintf("%s_%d", column, n)
	}
	return name
}

func key(name string, parts []*ast.IndexPartSpecification) Key {
	k := Key{Name: name}
	for _, part := range parts {
		var columns []string
		if part.Column != nil {
			columns = []string{part.Column.Name.L}
		} else {
			columns, k.functional = columnsIn(part.Expr), true
		}
		k.Columns = append(k.Columns, columns...)
		if part.Column == nil || part.Length > 0 {
			k.Partial = append(k.Partial, columns...)
		}
	}
	return k
}

func action(option ast.ReferOptionType) Action {
	switch option {
	case ast.ReferOptionCascade:
		return Cascade
	case ast.ReferOptionSetNull, ast.ReferOptionSetDefault:
		return Reset
	default:
		return Restrict
	}
}

func columnsIn(e ast.ExprNode) []string {
	var names []string
	sqltext.Walk(e, func(n ast.Node) bool {
		if column, ok := n.(*ast.ColumnName); ok && !slices.Contains(names, column.Name.L) {
			names = append(names, column.Name.L)
		}
		return true
	})
	return names
}

// resolveExpressions drops the words that namesIn took from expressions, and that are no columns.
func (t *Table) resolveExpressions() {
	columnsOf := func(names []string) []string {
		return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return t.Column(name) == nil })
	}
	for i, names := range t.Checks {
		t.Checks[i] = columnsOf(names)
	}
	t.Checks = slices.DeleteFunc(t.Checks, func(columns []string) bool { return len(columns) == 0 })
	for _, c := range t.Columns {
		c.Sources = columnsOf(c.Sources)
	}
	for i, k := range t.Unique {
		// A key that would have no column left keeps its words, so that validate refuses it.
		if k.functional && len(columnsOf(k.Partial)) > 0 {
			t.Unique[i].Columns, t.Unique[i].Partial = columnsOf(k.Columns), columnsOf(k.Partial)
		}
	}
}

// columnLists returns each list in the table that holds names of its own columns. They are not copies, so a
// name can be changed in them.
func (t *Table) columnLists() [][]string {
	lists := slices.Clone(t.Checks)
	for _, c := range t.Columns {
		lists = append(lists, c.Sources)
	}
	for _, k := range t.Unique {
		lists = append(lists, k.Columns, k.Partial)
	}
	for _, fk := range t.Foreign {
		lists = append(lists, fk.Columns)
	}
	return lists
}

// fingerprint prints the table's columns and constraints, to tell whether two definitions agree.
func (t *Table) fingerprint() string {
	var parts []string
	for _, c := range t.Columns {
		parts = append(parts, fmt.Sprint(c.Name, c.Type, c.AutoIncrement, c.NotNull, c.Default, c.OnUpdate, c.Generated, c.Sources, c.Invisible))
	}
	var constraints []string
	for _, k := range t.Unique {
		constraints = append(constraints, fmt.Sprint(k.Columns, k.Partial))
	}
	for _, fk := range t.Foreign {
		constraints = append(constraints, fk.fingerprint())
	}
	slices.SortFunc(constraints, cmp.Compare)
	return fmt.Sprint(parts, constraints, t.Checks, t.features, t.Unparsed != nil)
}

func (fk *ForeignKey) fingerprint() string {
	return fmt.Sprint(fk.Columns, fk.Parent, fk.ParentColumns, fk.OnDelete, fk.OnUpdate)
}
