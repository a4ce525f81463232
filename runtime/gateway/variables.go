package gateway

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"elia/internal/sql/sqllex"
	"elia/runtime/internal/protocol"
)

// This file lets a client read back the values that the gateway keeps for it. A link has others: it is
// always SERIALIZABLE and never read-only, and its autocommit follows the operation's class.
//
// A statement may use such a value anywhere, so the gateway writes it into the text and leaves the rest
// to the database. The original stays as a second argument, which gives the expression its type, and
// the columns get their names back as the reply is relayed:
//
//	SELECT @@autocommit + 1    runs as    SELECT COALESCE(0,@@autocommit) + 1
//
// The rows of SHOW VARIABLES are corrected as they pass.

// variableType says how a value is spelled.
type variableType uint8

const (
	// booleanVariable is 0 or 1, and OFF or ON in SHOW VARIABLES.
	booleanVariable variableType = iota
	unsignedVariable
	textVariable
)

const (
	packetLimitVariable = "max_allowed_packet"
	isolationVariable   = "transaction_isolation"
	foundRowsFunction   = "found_rows()"
)

// keptVariable is a system variable whose value the gateway has, and a link does not.
type keptVariable struct {
	variableType
	// inert is set for one that drivers and pools set, and that has no effect here. The session only remembers it.
	inert bool
}

var keptVariables = map[string]keptVariable{
	"autocommit":            {booleanVariable, false},
	"transaction_read_only": {booleanVariable, false},
	"tx_read_only":          {booleanVariable, false},
	"in_transaction":        {unsignedVariable, false},
	packetLimitVariable:     {unsignedVariable, false},
	"warning_count":         {unsignedVariable, false},
	"error_count":           {unsignedVariable, false},
	"last_insert_id":        {unsignedVariable, false},
	"identity":              {unsignedVariable, false},

	// SERIALIZABLE gives what every level promises.
	isolationVariable: {textVariable, true},
	"tx_isolation":    {textVariable, true},
	// The gateway has timeouts of its own.
	"wait_timeout":                      {unsignedVariable, true},
	"interactive_timeout":               {unsignedVariable, true},
	"idle_transaction_timeout":          {unsignedVariable, true},
	"idle_readonly_transaction_timeout": {unsignedVariable, true},
	"idle_write_transaction_timeout":    {unsignedVariable, true},
	// A client cannot create tables.
	"default_storage_engine":     {textVariable, true},
	"default_tmp_storage_engine": {textVariable, true},
	// The gateway does not offer session tracking.
	"session_track_schema":           {booleanVariable, true},
	"session_track_state_change":     {booleanVariable, true},
	"session_track_system_variables": {textVariable, true},
	"session_track_transaction_info": {textVariable, true},
	"session_track_gtids":            {textVariable, true},
}

// currentName returns the name that has replaced an older one.
func currentName(name string) string {
	if rest, old := strings.CutPrefix(name, "tx_"); old && (rest == "isolation" || rest == "read_only") {
		return "transaction_" + rest
	}
	return name
}

func isInsertID(name string) bool {
	return name == "last_insert_id()" || name == "last_insert_id" || name == "identity"
}

// keptValue returns the value of a [reference]. It reports false if the link's own is the right one.
func (s *session) keptValue(name string) (value string, ok bool) {
	switch name = currentName(name); {
	case name == "autocommit":
		return sqlBool(!s.variables.autocommitOff), true
	case name == "transaction_read_only":
		return sqlBool(s.variables.readOnly), true
	case name == "in_transaction":
		return sqlBool(s.statusFlags()&protocol.InTransaction != 0), true
	case name == packetLimitVariable:
		return strconv.Itoa(s.gateway.limits.Packet), true
	case name == "wait_timeout":
		return cmp.Or(s.variables.inert[name], s.gateway.database.waitTimeout), true
	case name == "warning_count", name == "error_count":
		return strconv.Itoa(s.previous.countConditions(name == "error_count")), true
	case name == "row_count()":
		return strconv.FormatInt(s.previous.rowCount, 10), true
	case name == foundRowsFunction:
		return s.previous.foundRows.valueFor(s.nextLink())
	case isInsertID(name):
		return s.previous.insertID.valueFor(s.nextLink())
	}
	value, ok = s.variables.inert[name]
	return value, ok
}

// substitute returns a statement's text with the session's values in it, and what turns the names of
// its columns back. That is nil if the text is unchanged.
func (s *session) substitute(text string, m mentions) (string, *strings.Replacer) {
	var result strings.Builder
	var names []string
	seen, copied := map[string]bool{}, 0
	for _, r := range m.references {
		// LAST_INSERT_ID(n) is seen by the rest of its own statement.
		if isInsertID(r.name) && m.setsInsertID {
			continue
		}
		value, ok := s.keptValue(r.name)
		if !ok {
			continue
		}
		original := text[r.start:r.end]
		expression := override(r.name, value, original)
		// The space keeps the expression apart from a word before it, as in SELECT@@autocommit.
		result.WriteString(text[copied:r.start] + " " + expression)
		copied = r.end
		if !seen[expression] {
			seen[expression] = true
			names = append(names, " "+expression, original, expression, original)
		}
	}
	if names == nil {
		return text, nil
	}
	return result.String() + text[copied:], strings.NewReplacer(names...)
}

// override returns an expression that has the given value, and the type of the original.
func override(name, value, original string) string {
	function := "COALESCE"
	if name == packetLimitVariable {
		function = "LEAST" // the database's limit holds too
	}
	switch kind := keptVariables[name].variableType; {
	case kind == textVariable:
		value = quoteString(value)
	case kind == unsignedVariable, isInsertID(name):
		value = "CAST(" + value + " AS UNSIGNED)"
	}
	return fmt.Sprintf("%s(%s,%s)", function, value, original)
}

// withKeptValues returns the command that gives a client's statement the session's values.
func (s *session) withKeptValues(c command) command {
	if c.verb.Is("SHOW") {
		c.edits = s.variableEdits(c)
	}
	if len(c.mentions.references) == 0 {
		return c
	}
	text, names := s.substitute(c.text, c.mentions)
	if names == nil {
		return c
	}
	c.statement, c.edits.Names = classify(text), names
	c.unverifiable = s.previous.foundRows.fetched && c.mentions.readsCounter()
	if c.prepared != nil {
		// The values are those of this execution, so the text is prepared for it alone.
		c.prepared = &prepared{statement: c.statement, closed: true}
	}
	return c
}

// variableEdits returns what corrects the reply to SHOW VARIABLES, and nothing for any other SHOW.
func (s *session) variableEdits(c command) protocol.Edits {
	next := peek(sqllex.Scanner{Text: c.body, Offset: c.verb.End()})
	what := next[0]
	if what.Is("SESSION", "LOCAL", "GLOBAL") {
		what = next[1]
	}
	if !what.Is("VARIABLES") {
		return protocol.Edits{}
	}
	// The values are gathered first, since a counter may have to be fetched.
	values := map[string]string{}
	for name, variable := range keptVariables {
		if next[0].Is("GLOBAL") && name != packetLimitVariable {
			continue
		}
		value, ok := s.keptValue(name)
		if ok && variable.variableType == booleanVariable {
			value = strings.NewReplacer("0", "OFF", "1", "ON").Replace(value)
		}
		if ok {
			values[name] = value
		}
	}
	limit := s.gateway.limits.Packet
	return protocol.Edits{Prepared: c.prepared != nil, Value: func(name, onLink string) string {
		value, ok := values[name]
		if n, err := strconv.Atoi(onLink); !ok || name == packetLimitVariable && err == nil && n < limit {
			return onLink
		}
		return value
	}}
}
