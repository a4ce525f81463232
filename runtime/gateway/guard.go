package gateway

import (
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
	"elia/runtime/internal/protocol"
	"elia/runtime/mariadb"
)

// This file refuses the statements that do not fit the plan, as far as their text shows. In an
// operation that is a write outside its write set. Outside one it is any write, and any read of partitioned data.

// inspect returns what a statement may do, or refuses one that the store does not allow at all.
func (g *Gateway) inspect(c command) (mariadb.Effects, *protocol.Error) {
	effects, err := g.config.Store.Inspect(c.body)
	if err != nil {
		return effects, unsupported.errorf("%v; the gateway will not run %.60q", err, strings.TrimSpace(c.text))
	}
	return effects, nil
}

// checkWrite refuses what the text shows to be outside the write set. Triggers refuse the rest, row by row.
func (op *operation) checkWrite(effects mariadb.Effects) *protocol.Error {
	switch target := strings.ToLower(effects.Target); {
	case !effects.Writes, slices.Contains(op.writes, "*"), slices.Contains(op.writes, target):
		return nil
	case target != "":
		return op.refuseWrite(effects.Target)
	case len(op.writes) == 0:
		return op.refuseWrite("any table")
	}
	return nil
}

func (op *operation) refuseWrite(table string) *protocol.Error {
	set := "is read-only"
	if len(op.writes) > 0 {
		set = "writes only " + strings.Join(op.writes, ", ")
	}
	return outsideWriteSet.errorf("by the plan, %s %s, so it may not change %s", op.route.Transaction.Name, set, table)
}

func refuseUnannouncedWrite() *protocol.Error {
	return unannounced.errorf("a write must be part of an operation; announce one with elia_begin, or run the instrumented build")
}

// checkUnannounced refuses a statement that writes, or whose answer could depend on the server that
// runs it. It does not parse: a statement counts as reading every table and column whose name occurs
// in it, or in a view or routine behind it.
func (r *Release) checkUnannounced(c command, effects mariadb.Effects) *protocol.Error {
	if effects.Writes {
		return refuseUnannouncedWrite()
	}
	// These read only the schema, unless they run a query.
	if c.verb.Is("SHOW", "EXPLAIN", "DESCRIBE", "DESC") && effects.Pure && !sqllex.Mentions(c.body, "ANALYZE") &&
		(!c.verb.Is("SHOW") || !sqllex.Mentions(c.body, "SELECT")) {
		return nil
	}
	names, everyColumn := map[string]bool{}, false
	for _, text := range append(effects.Behind, c.body) {
		for before, t := range sqllex.Pairs(text) {
			if t.MayBeName() {
				names[t.Name()] = true
			}
			// The star of COUNT(*) reads no column.
			everyColumn = everyColumn || t.Is("*") && !before.Is("(") || t.Is("NATURAL", "TABLE")
		}
	}
	for _, part := range r.Partitioned {
		column := slices.IndexFunc(part.Columns, func(name string) bool { return everyColumn || names[name] })
		what := part.Table
		switch {
		case !names[part.Table] && (part.Table != "*" || !names["from"]), !part.Rows && column < 0:
			continue
		case !part.Rows:
			what += "." + part.Columns[column]
		}
		return unannounced.errorf("%s is partitioned, so only an operation may read it; announce one with elia_begin, or run the instrumented build", what)
	}
	return nil
}

func mentionsFrom(c command) bool { return sqllex.Mentions(c.body, "FROM") }
