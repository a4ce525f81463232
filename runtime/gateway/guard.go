package gateway

import (
	"slices"
	"strings"

	"elia/internal/guard"
	"elia/internal/lockfile"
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

// checkUnannounced refuses a statement that writes, or whose answer could depend on the server that runs it.
// It must both name partitioned data and read it. A name alone may be that of a function or a variable, and
// a statement that is not understood counts as reading more than it names.
func (s *session) checkUnannounced(c command, effects mariadb.Effects) *protocol.Error {
	if effects.Writes {
		return refuseUnannouncedWrite()
	}
	if readsOnlySchema(c, effects) {
		return nil
	}
	r := s.gateway.release.Load()
	for _, part := range namedParts(r.Partitioned, c, effects) {
		for _, read := range r.guard.Reads(s.guarded(c)) {
			unknown := read.Table == lockfile.Everything || part.Table == lockfile.Everything
			column := slices.IndexFunc(part.Columns, func(name string) bool { return unknown || slices.Contains(read.Columns, name) })
			what := part.Table
			switch {
			case !unknown && read.Table != part.Table, !part.Rows && column < 0:
				continue
			case !part.Rows:
				what += "." + part.Columns[column]
			}
			return unannounced.errorf("%s is partitioned, so only an operation may read it; announce one with elia_begin, or run the instrumented build", what)
		}
	}
	return nil
}

// readsOnlySchema finds SHOW and EXPLAIN, unless they run a query.
func readsOnlySchema(c command, effects mariadb.Effects) bool {
	return c.verb.Is("SHOW", "EXPLAIN", "DESCRIBE", "DESC") && effects.Pure && !sqllex.Mentions(c.body, "ANALYZE") &&
		(!c.verb.Is("SHOW") || !sqllex.Mentions(c.body, "SELECT"))
}

// namedParts returns the partitioned tables and columns whose names occur in a statement, or in a view or routine behind it.
func namedParts(partitioned []Partitioned, c command, effects mariadb.Effects) (named []Partitioned) {
	if guard.HasVersionComment(c.body) {
		return partitioned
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
	for _, part := range partitioned {
		if !names[part.Table] && (part.Table != lockfile.Everything || !names["from"]) {
			continue
		}
		part.Columns = slices.DeleteFunc(slices.Clone(part.Columns), func(name string) bool { return !everyColumn && !names[name] })
		if part.Rows || len(part.Columns) > 0 {
			named = append(named, part)
		}
	}
	return named
}

func mentionsFrom(c command) bool { return sqllex.Mentions(c.body, "FROM") }
