package gateway

import "elia/internal/sql/sqllex"

// mentions is what the tokens of a statement show of its dealings with the session's state.
type mentions struct {
	// references are in the order of the text.
	references []reference
	// userVariables is set if it reads or sets one. System variables do not count.
	userVariables bool
	// query and from are set if it has the words SELECT and FROM.
	query, from bool
	// skipsRows is set if FOUND_ROWS() may count more rows than it returns.
	skipsRows bool
	// setsInsertID is set if it has LAST_INSERT_ID(n), and returning if it has RETURNING. The reply to
	// either need not tell of a new LAST_INSERT_ID().
	setsInsertID, returning bool
}

// reference is a place where a statement reads a value that the gateway keeps: one of
// [keptVariables], or ROW_COUNT(), FOUND_ROWS() or LAST_INSERT_ID().
type reference struct {
	// name is in lower case. That of a function ends with "()".
	name       string
	start, end int
}

func findMentions(text string) (m mentions) {
	scanner := sqllex.Scanner{Text: text}
	var before sqllex.Token
	for t, ok := scanner.Next(); ok; t, ok = scanner.Next() {
		switch {
		case t.Text == "@":
			m.readVariable(t, &scanner)
		case t.Kind != sqllex.Word || t.Text[0] <= '9' || before.Text == ".":
		case t.Is("SELECT"):
			m.query = true
		case t.Is("FROM"):
			m.from = true
		case t.Is("SQL_CALC_FOUND_ROWS", "OFFSET"), t.Is("LIMIT") && peek(scanner)[1].Is(","):
			m.skipsRows = true
		case t.Is("RETURNING"):
			m.returning = true
		case t.Is("ROW_COUNT", "FOUND_ROWS", "LAST_INSERT_ID") && !before.Is("CALL", "INTO"):
			switch next := peek(scanner); {
			case next[0].Is("(") && next[1].Is(")"):
				m.references = append(m.references, reference{t.Name() + "()", t.Offset, next[1].End()})
			case next[0].Is("(") && t.Is("LAST_INSERT_ID"):
				m.setsInsertID = true
			}
		}
		before = t
	}
	return m
}

// peek returns the next tokens of a copy of the scanner.
func peek(scanner sqllex.Scanner) (next [3]sqllex.Token) {
	for i := range next {
		next[i], _ = scanner.Next()
	}
	return next
}

// readVariable is called after the first @ of a variable, and moves the scanner past a second one.
func (m *mentions) readVariable(at sqllex.Token, scanner *sqllex.Scanner) {
	if second := peek(*scanner)[0]; second.Text != "@" || second.Offset != at.End() {
		m.userVariables = true
		return
	}
	scanner.Next()
	next := peek(*scanner)
	name, global := next[0], false
	if name.Is("SESSION", "LOCAL", "GLOBAL") && next[1].Is(".") {
		name, global = next[2], name.Is("GLOBAL")
	}
	if _, kept := keptVariables[name.Name()]; kept && (!global || name.Name() == packetLimitVariable) {
		m.references = append(m.references, reference{name.Name(), at.Offset, name.End()})
	}
}

// readsCounter reports whether the statement asks for FOUND_ROWS() or LAST_INSERT_ID().
func (m mentions) readsCounter() bool {
	for _, r := range m.references {
		if r.name == foundRowsFunction || isInsertID(r.name) {
			return true
		}
	}
	return false
}
