package schema

import (
	"maps"
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// Schema is a database as its DDL leaves it.
type Schema struct {
	tables map[string]*Table
	views  map[string]*View
	// children lists the foreign keys that point at each table.
	children map[string][]*ForeignKey
	columns  map[string]bool
	routines map[routineName]*Routine
}

// Table returns the named table, or nil.
func (s *Schema) Table(name string) *Table { return s.tables[name] }

// View returns the named view, or nil.
func (s *Schema) View(name string) *View { return s.views[name] }

// Empty reports whether the DDL defined no table.
func (s *Schema) Empty() bool { return len(s.tables) == 0 }

// Children returns the foreign keys that point at the table.
func (s *Schema) Children(t *Table) []*ForeignKey { return s.children[t.Name] }

// HasColumn reports whether any table has a column of that name.
func (s *Schema) HasColumn(name string) bool { return s.columns[name] }

// Tables returns all tables, by name.
func (s *Schema) Tables() []*Table {
	var tables []*Table
	for _, name := range slices.Sorted(maps.Keys(s.tables)) {
		tables = append(tables, s.tables[name])
	}
	return tables
}

// View is a named query.
type View struct {
	Columns []string
	// Query is nil if Text does not parse, or if scripts disagree about the view.
	Query ast.Node
	Text  string
	at    model.Position
}

// Parse returns a new tree of the view's query, or nil.
func (v *View) Parse() ast.Node {
	stmt, err := parseOne[*ast.CreateViewStmt]("CREATE VIEW v AS " + v.Text)
	if err != nil {
		return nil
	}
	return stmt.Select
}

// Event is a kind of change to a row.
type Event string

// The events.
const (
	OnInsert Event = "insert"
	OnUpdate Event = "update"
	OnDelete Event = "delete"
)

// Trigger is code that the database runs on an event.
type Trigger struct {
	*Routine
	Event Event
	// Before is set if it runs before the change, and so can alter the new row.
	Before bool
}

// Table is a base table.
type Table struct {
	Name     string
	Position model.Position
	Columns  []*Column
	Unique   []Key
	Foreign  []*ForeignKey
	// Checks lists the columns of each CHECK constraint.
	Checks   [][]string
	Triggers []Trigger
	// Unparsed is the position of a statement that defines or changes the table and was not understood, or
	// nil.
	Unparsed *model.Position
	// UnparsedChild is the position of such a statement about another table, if it has a foreign key to this
	// one.
	UnparsedChild *model.Position

	database, collation string
	// hasIndexes is set if the table has plain indexes. Their names are not tracked.
	hasIndexes bool
	// inDoubt is set if the script that creates the table may not be run.
	inDoubt bool
	// features lists what the table has that the analysis does not follow, such as system versioning.
	features []string
	// triggerDatabase is the database that the first qualified name of one of its triggers has.
	triggerDatabase string
}

// Column returns the named column, or nil.
func (t *Table) Column(name string) *Column {
	if i := t.index(name); i >= 0 {
		return t.Columns[i]
	}
	return nil
}

func (t *Table) index(name string) int {
	return slices.IndexFunc(t.Columns, func(c *Column) bool { return c.Name == name })
}

// Names returns the names of the columns in order.
func (t *Table) Names() []string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	return names
}

// VisibleColumns returns the columns that are not invisible, in order.
func (t *Table) VisibleColumns() []*Column {
	return slices.DeleteFunc(slices.Clone(t.Columns), func(c *Column) bool { return c.Invisible })
}

func (t *Table) hasColumns(names []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return t.Column(name) == nil })
}

func (t *Table) inPrimaryKey(column string) bool {
	return slices.ContainsFunc(t.Unique, func(k Key) bool { return k.Name == primary && slices.Contains(k.Columns, column) })
}

// Column is a column of a table.
type Column struct {
	Name          string
	Type          Type
	AutoIncrement bool
	NotNull       bool
	// Default is what an insert stores if it names no value.
	Default sqltext.Value
	// OnUpdate is set if every update of the row rewrites the column.
	OnUpdate bool
	// Generated is set if the database computes the column from Sources.
	Generated bool
	Sources   []string
	// Invisible is set if * and an INSERT with no list of columns leave the column out.
	Invisible bool

	isSet bool
	// size is the most bytes of a text or binary value. It is 0 for other types.
	size     int
	capacity capacity
}

// Key is a primary or unique key.
type Key struct {
	Name    string
	Columns []string
	// Partial lists the columns of which only a prefix or a function is indexed. Two rows can be duplicates
	// without being equal in those.
	Partial []string

	// autoNamed is set if the DDL gives the key no name. Name is then the one that the server would probably
	// choose.
	autoNamed bool
	// functional is set if a part of the key is an expression.
	functional bool
	// invisible is set if the optimizer ignores the index, and hash if the DDL asks for no B-tree.
	invisible, hash bool
	// doubtful is set if the key comes from a definition that may not be deployed.
	doubtful bool
}

// Action is what a foreign key does to the children of a changed parent.
type Action uint8

// The actions.
const (
	Restrict Action = iota
	Cascade
	// Reset is SET NULL or SET DEFAULT.
	Reset
)

// ForeignKey ties columns of a child table to a key of its parent.
type ForeignKey struct {
	Name               string
	Child              *Table
	Columns            []string
	Parent             string
	ParentColumns      []string
	OnDelete, OnUpdate Action
}
