package guard

import (
	"fmt"
	"strings"
	"sync"
	"unicode/utf8"

	"elia/analyzer/model"
	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/internal/sql/sqltext"
	"elia/runtime"
	"elia/sat"
)

// Guard checks statements against one placement. It is safe for concurrent use.
type Guard struct {
	schema *Schema
	// regions have the types of the schema.
	regions placement.Regions
	servers int
	cache   *cache
}

// New returns a guard for a cluster of the given size, whose data is partitioned as the regions say.
func New(s *Schema, regions placement.Regions, servers int) *Guard {
	g := &Guard{schema: s, servers: servers, cache: newCache()}
	for _, r := range regions {
		g.regions = append(g.regions, r.WithTypes(s.typesOf(r.Table)))
	}
	return g
}

// Operation is the running operation that a statement belongs to.
type Operation struct {
	Transaction string
	Server      runtime.Server
	// Shipped is set if its writes reach every server.
	Shipped bool
	Trusted []lockfile.Trust
}

// Statement is one statement as a client has sent it.
type Statement struct {
	Text string
	// Arguments are those of its placeholders, if it was prepared.
	Arguments []Value
	Dialect   Dialect
}

// Dialect has the session's settings that decide what a statement means. The zero value is a server's default.
type Dialect struct {
	// Charset is MySQL's name of the character set in which the client sends text. Empty is UTF-8.
	Charset string
	// SQLMode is the value of @@sql_mode, in which the server has spelt out combinations such as ANSI.
	SQLMode string
}

func (d Dialect) has(mode string) bool { return strings.Contains(d.SQLMode, mode) }

// isUTF8 counts binary, under which the server takes a string to be in its column's character set.
func (d Dialect) isUTF8() bool {
	return d.Charset == "" || d.Charset == "binary" || strings.HasPrefix(d.Charset, "utf8")
}

// decode returns the client's text in UTF-8, or false if it is not known what that is.
func (d Dialect) decode(text string) (string, bool) {
	if d.isUTF8() || isASCII(text) {
		return text, utf8.ValidString(text)
	}
	return sqltext.Decode(d.Charset, text)
}

// shapes keeps the buffers of shapes, so that a check allocates little.
var shapes = sync.Pool{New: func() any { return new(shape) }}

// maxPooled is the size of a statement whose buffers are worth keeping.
const maxPooled = 64 << 10

// Check returns how the statement breaks the placement, or nil if it may run.
func (g *Guard) Check(op Operation, st Statement) *Breach {
	if len(g.regions) == 0 && op.Shipped || g.servers == 1 {
		return nil
	}
	sh := shapes.Get().(*shape)
	sh.scan(st, false)
	breach := g.checkShape(op, sh, question{Dialect: st.Dialect})
	// A placeholder may stand where the grammar wants a literal, and a list says less than its values do.
	if breach != nil && (breach.Owner == placement.Anybody || breach.Rule == WritesUnplaced || !breach.Understood) {
		sh.scan(st, true)
		if again := g.checkShape(op, sh, question{Dialect: st.Dialect, once: true}); again == nil || again.Understood && !breach.Understood {
			breach = again
		}
	}
	if len(st.Text) <= maxPooled {
		clear(sh.values) // they point into the statement
		shapes.Put(sh)
	}
	return breach
}

func (g *Guard) checkShape(op Operation, sh *shape, q question) *Breach {
	for text, values := range sh.statements() {
		q.text, q.values = text, values
		if breach := g.checkStatement(op, q, sh.compares); breach != nil {
			return breach
		}
	}
	return nil
}

// checkStatement tries analyses that know more and more of the values, until one finds no breach. Each is sound, and
// the less it knows, the more statements share it: the first serves all rows of a batch, wherever they have a NULL.
func (g *Guard) checkStatement(op Operation, q question, compares bool) *Breach {
	general := g.analysisOf(q)
	breach := g.apply(op, general, q)
	if breach != nil && len(general.relevant) > 0 {
		q.exact = func(number int) bool { return general.relevant[number] }
		breach = g.apply(op, g.analysisOf(q), q)
	}
	if breach != nil && len(q.values) > 0 {
		q.exact, q.sharing = func(int) bool { return true }, compares
		breach = g.apply(op, g.analysisOf(q), q)
	}
	if breach == nil {
		return nil
	}
	// A driver may update a row of a result set by sending all its columns again. Some other column must then change.
	for _, t := range op.Trusted {
		for _, column := range t.Columns {
			if t.Because == lockfile.Fetched {
				q.unchanged = append(q.unchanged, model.Edit{Kind: model.Freeze, Table: t.Table, Column: column})
			}
		}
	}
	if q.unchanged != nil {
		if a := g.analysisOf(q); len(a.checks) > 0 && a.checks[0].write && !a.checks[0].insert {
			return g.apply(op, a, q)
		}
	}
	return breach
}

// apply runs the checks of an analysis on the question's values.
func (g *Guard) apply(op Operation, a *analysis, q question) *Breach {
	for _, c := range a.checks {
		if c.write && op.Shipped && len(c.touched) == 0 && c.moves == "" && c.clamps == nil {
			continue
		}
		if breach := c.run(op, a.bind(c.rows, q), router{op.Server, g.servers}); breach != nil {
			breach.operation, breach.Understood = op, a.understood
			return breach
		}
	}
	return nil
}

// Reads returns the tables and columns that a statement may read, without their conditions.
func (g *Guard) Reads(st Statement) []model.Access {
	var sh shape
	sh.scan(st, false)
	a := g.analysisOf(question{text: sh.text, values: sh.values, Dialect: st.Dialect})
	if !a.understood {
		sh.scan(st, true)
		a = g.analysisOf(question{text: sh.text, values: sh.values, Dialect: st.Dialect, once: true})
	}
	return a.reads
}

// run applies the three rules to the rows of one access.
func (c check) run(op Operation, rows sat.Cond, r router) *Breach {
	if rows.IsFalse() {
		return nil
	}
	if column := c.clamped(rows); column != "" {
		return &Breach{Rule: AltersValue, Table: c.table, Column: column, Owner: placement.Nobody}
	}
	for _, t := range c.touched {
		columns := t.columns
		if len(columns) == 0 {
			columns = op.untrusted(lockfile.Unused, c.table, t.unused)
		}
		if len(columns) == 0 {
			continue
		}
		if breach := c.foreign(op, t.region, columns, rows, r); breach != nil {
			return breach
		}
	}
	if c.moves != "" {
		return &Breach{Rule: MovesRows, Table: c.table, Column: c.moves, Owner: placement.Nobody}
	}
	for _, column := range c.written {
		if op.Shipped || placement.Contains(column.regions, rows, r) {
			continue
		}
		columns := []string{column.name}
		// An insert may enter another server's part without meeting a write there, and that server is worth naming.
		for _, region := range column.regions {
			if breach := c.foreign(op, region, columns, rows, r); breach != nil && len(breach.by) > 0 {
				return breach
			}
		}
		if len(op.untrusted(lockfile.Cursor, c.table, columns)) > 0 {
			return &Breach{Rule: WritesUnplaced, Table: c.table, Column: column.name, Owner: placement.Nobody}
		}
	}
	return nil
}

// clamped returns a column that would not get the value which the rows' condition gives it, or "".
func (c check) clamped(rows sat.Cond) string {
	if c.clamps == nil {
		return ""
	}
	for _, part := range rows.Parts() {
		if column := c.clamped(part); column != "" {
			return column
		}
	}
	if rows.Op() == sat.OpEqual {
		if column, value := rows.Operands(); column.Kind == sat.Column && value.IsConstant() && !c.clamps.Column(column.Name).Holds(value) {
			return column.Name
		}
	}
	return ""
}

// foreign returns a breach if some of the rows may be in another server's part of a region. For a cursor it is
// enough that the statement names no other server's rows.
func (c check) foreign(op Operation, region placement.Region, columns []string, rows sat.Cond, r router) *Breach {
	owner := region.Owner(rows, r)
	untrusted := op.untrusted(lockfile.Cursor, c.table, columns)
	if !c.write {
		untrusted = op.untrusted(lockfile.Fetched, c.table, untrusted)
	}
	if owner == placement.Nobody || owner == placement.Anybody && len(untrusted) == 0 {
		return nil
	}
	breach := &Breach{Rule: ReadsForeign, Table: region.Table, Column: columns[len(columns)-1], Owner: owner, by: region.By()}
	if c.write {
		breach.Rule = WritesForeign
	}
	return breach
}

// untrusted returns those of a table's columns that the operation is not trusted with for a reason.
func (op Operation) untrusted(because lockfile.Reason, table string, columns []string) []string {
	return lockfile.Untrusted(op.Trusted, because, table, columns)
}

// Rule is a way to break the placement.
type Rule uint8

// The rules.
const (
	// ReadsForeign and WritesForeign are accesses to another server's data.
	ReadsForeign Rule = iota
	WritesForeign
	// WritesUnplaced is a write that is not shipped, to data that every server has.
	WritesUnplaced
	// MovesRows is a change to a column that decides which server owns a row.
	MovesRows
	// AltersValue is an insert that would store another value in such a column than was sent.
	AltersValue
)

// Breach is a statement's access that the placement does not allow. Its message quotes no text and no value.
type Breach struct {
	Rule          Rule
	Table, Column string
	// Owner is Nobody unless the data is another server's.
	Owner placement.Owner
	// Understood is false if the access is only the worst that the statement could make.
	Understood bool

	operation Operation
	// by has the columns that place the rows.
	by []string
}

func (b *Breach) Error() string {
	what := b.Table + "." + b.Column + " in rows"
	if b.Column == lockfile.Existence || b.Column == lockfile.Everything {
		what = "rows of " + b.Table
	}
	verb := "changes"
	if b.Rule == ReadsForeign {
		verb = "reads"
	}
	text := fmt.Sprintf("%s runs on server %d, and %s %s", b.operation.Transaction, b.operation.Server, verb, what)
	by := strings.Join(b.by, " + ")
	switch {
	case b.Rule == MovesRows:
		text += " that the plan places by that column"
	case b.Rule == AltersValue:
		text += " that the plan places by that column, with a value that IGNORE would cut to fit"
	case b.Rule == WritesUnplaced:
		text += " that every server has, although its writes are not shipped"
	case b.Owner == placement.Several:
		text += " that several other servers own by their " + by
	case b.Owner != placement.Anybody:
		text += fmt.Sprintf(" that server %d owns by their %s", b.Owner, by)
	case by == "":
		text += " that any server may own"
	default:
		text += " that other servers may own by their " + by
	}
	if !b.Understood {
		text += "; the guard does not understand the statement, and so assumes the worst"
	}
	return text
}
