package mariadb

import (
	"errors"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
)

// Effects is what the text of a statement shows of its work.
type Effects struct {
	// Pure is set for a query that runs no stored routine, and so changes nothing.
	Pure bool
	// Writes is set for INSERT, UPDATE, DELETE and REPLACE. Target is their table, if they plainly have just one.
	Writes bool
	Target string
	// Behind has the definitions of the views and routines that the statement may use.
	Behind []string
}

var runtimeTables = []string{"elia_server", "elia_outbox", "elia_operations", "elia_releases", "elia_changes"}

// Inspect returns the effects of a statement, following views and routines. It fails if an operation may not run the statement.
func (s *Store) Inspect(query string) (Effects, error) {
	p := s.serving.Load()
	if p == nil {
		return Effects{}, errNotServing
	}
	if err := p.schema.checkStatement(query, true); err != nil {
		return Effects{}, err
	}
	var e Effects
	verb, calls := sqllex.First(query), false
	// With no parenthesis there is no call and no subquery, so the names are only those of what is shown.
	if verb.Is("SHOW") && !strings.Contains(query, "(") {
		return Effects{Pure: true}, nil
	}
	seen := map[string]bool{}
	for texts := []string{query}; len(texts) > 0; texts = texts[1:] {
		for before, t := range sqllex.Pairs(texts[0]) {
			if !t.MayBeName() {
				continue
			}
			name := t.Unquoted()
			if slices.ContainsFunc(runtimeTables, func(table string) bool { return strings.EqualFold(table, name) }) {
				return e, errors.New("the table " + name + " is the runtime's")
			}
			// MySQL lets WITH lead a write.
			e.Writes = e.Writes || verb.Is("WITH") && before.Is(")") && t.Is("UPDATE", "DELETE")
			if len(p.schema.routines)+len(p.schema.views) == 0 || seen[name] {
				continue
			}
			seen[name] = true
			found := p.schema.routines[t.Name()]
			calls = calls || len(found) > 0
			if slices.Contains(found, "") {
				return e, errors.New("it may run " + name + ", which has a body that this account may not read")
			}
			if view, ok := p.schema.views[name]; ok {
				found = append(slices.Clip(found), view)
			}
			texts, e.Behind = append(texts, found...), append(e.Behind, found...)
		}
	}
	if verb.Is("INSERT", "UPDATE", "DELETE", "REPLACE") {
		e.Writes, e.Target = true, p.schema.target(query)
	}
	e.Pure = !calls && !e.Writes && verb.Is("SELECT", "WITH", "(", "VALUES", "TABLE", "SHOW", "EXPLAIN", "DESCRIBE", "DESC")
	return e, nil
}

// target returns the table of a write, or "" if it writes through a view or may have several.
func (s *schema) target(query string) string {
	var head sqllex.Tokens
	for t := range sqllex.MySQL.Scan(query) {
		if len(head) == 1 && t.Is("LOW_PRIORITY", "HIGH_PRIORITY", "DELAYED", "QUICK", "IGNORE", "INTO") {
			continue
		}
		head = append(head, t)
		if len(head) == 4 {
			break
		}
	}
	head = append(head, make(sqllex.Tokens, 3)...)
	name, next := head[1], head[2]
	switch {
	case head[0].Is("DELETE"):
		name, next = head[2], head[3]
		if !head[1].Is("FROM") || next.Unquoted() != "" && !next.Is("WHERE", "ORDER", "LIMIT", ";") {
			return ""
		}
	case head[0].Is("UPDATE") && !next.Is("SET"), next.Is("."):
		return ""
	}
	if _, view := s.views[name.Unquoted()]; view || !name.MayBeName() {
		return ""
	}
	return name.Unquoted()
}
