package guard

import (
	"strings"
	"sync"
	"unicode/utf8"

	"elia/analyzer/model"
	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/internal/sql/sqltext"
	"elia/runtime"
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
	// A condition may contradict itself in columns that place nothing, and the plan then knows that it finds no row.
	whole := q
	whole.allColumns = true
	if g.apply(op, g.analysisOf(whole), whole) == nil {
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
