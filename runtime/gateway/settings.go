package gateway

import (
	"cmp"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
)

// sessionVariables is what a client has chosen with SET. The zero value is that of a new connection.
type sessionVariables struct {
	// settings are given to each link before it runs a statement. The slice is replaced and never changed, since links share it.
	settings []setting
	// The gateway acts on the others itself.
	autocommitOff bool
	// readOnly holds for the session. transactionReadOnly holds for the present transaction, or for the
	// next if none has started, and ends with it.
	readOnly, transactionReadOnly bool
}

// setting is a session variable with the value that this server's database gave it.
type setting struct{ name, value string }

func (s setting) String() string {
	switch {
	case s.value == "" && s.name == "character_set_results":
		return s.name + " = NULL"
	case s.value != "" && strings.Trim(s.value, "0123456789.") == "":
		return s.name + " = " + s.value
	}
	return s.name + " = '" + strings.NewReplacer("'", "''", `\`, `\\`).Replace(s.value) + "'"
}

// propagatedVariables follow a session to every server. None affects isolation, ids or constraints.
var propagatedVariables = strings.Fields(`character_set_client character_set_results collation_connection time_zone sql_mode
	sql_select_limit sql_safe_updates sql_big_selects sql_notes sql_warnings max_join_size max_statement_time max_execution_time
	innodb_lock_wait_timeout lock_wait_timeout net_read_timeout net_write_timeout group_concat_max_len div_precision_increment
	lc_messages lc_time_names default_week_format sort_buffer_size join_buffer_size optimizer_switch max_recursive_iterations cte_max_recursion_depth`)

// ignoredVariables are set by drivers and pools, and mean nothing to the gateway.
var ignoredVariables = strings.Fields(`tx_isolation transaction_isolation wait_timeout interactive_timeout default_storage_engine
	session_track_schema session_track_system_variables session_track_state_change session_track_transaction_info`)

// checkSetting refuses a value under which the guard would misread statements, or keys could be cut short.
func checkSetting(s setting) error {
	modes := strings.Split(s.value, ",")
	has := func(names ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(modes, name) })
	}
	switch {
	case s.name == "character_set_client" && has("big5", "cp932", "gbk", "gb18030", "sjis"):
		return unsupported.errorf("the gateway cannot read statements in %s; connect with UTF-8", s.value)
	case s.name == "sql_mode" && has("NO_BACKSLASH_ESCAPES", "ORACLE", "MSSQL", "EMPTY_STRING_IS_NULL"):
		return unsupported.errorf("the gateway does not work under the sql_mode %s", s.value)
	case s.name == "sql_mode" && !has("STRICT_TRANS_TABLES", "STRICT_ALL_TABLES"):
		return unsupported.errorf("the sql_mode must stay strict, or a key could be stored as another than it was routed by")
	}
	return nil
}

func setsUserVariable(item sqllex.Tokens) bool {
	return len(item) > 1 && item[0].Is("@") && !item[1].Is("@")
}

// assignment returns the session variable that an item of SET assigns, and the tokens of its value.
func assignment(item sqllex.Tokens) (name string, value sqllex.Tokens) {
	for len(item) > 0 && item[0].Is("@", "SESSION", "LOCAL", ".") {
		item = item[1:]
	}
	if len(item) == 0 {
		return "", nil
	}
	for value = item[1:]; len(value) > 0 && value[0].Is(":", "="); {
		value = value[1:]
	}
	return item[0].Name(), value
}

// set runs a SET of session variables. The database evaluates the propagated ones first, and those
// that the gateway acts on take effect only if that succeeds.
func (s *session) set(c command) error {
	var names, texts []string
	var after []func() error
	start := c.words[0].End()
	for _, item := range c.words[1:].Items() {
		name, value := assignment(item)
		before := len(names)
		switch {
		case setsUserVariable(item):
			return unsupported.errorf("set user variables in a statement of their own")
		case name == "transaction":
			return s.setTransaction(c.words)
		case name == "autocommit", name == "tx_read_only", name == "transaction_read_only":
			if len(value) != 1 || !slices.Contains([]string{"0", "1", "ON", "OFF", "TRUE", "FALSE"}, strings.ToUpper(value[0].Unquoted())) {
				return unsupported.errorf("set %s to 0 or 1", name)
			}
			on := slices.Contains([]string{"1", "ON", "TRUE"}, strings.ToUpper(value[0].Unquoted()))
			if name == "autocommit" {
				after = append(after, func() error { return s.setAutocommit(on) })
			} else {
				after = append(after, func() error { s.variables.readOnly = on; return nil })
			}
		case name == "names", name == "character", name == "charset", name == "character_set_connection":
			names = append(names, "character_set_client", "character_set_results", "collation_connection")
		case slices.Contains(propagatedVariables, name):
			names = append(names, name)
		case !slices.Contains(ignoredVariables, name):
			return unsupported.errorf("the gateway does not let a client set %q", name)
		}
		end := item[len(item)-1].End()
		if len(names) > before {
			texts = append(texts, c.text[start:end])
		}
		if next := sqllex.First(c.text[end:]); next.Is(",") {
			start = end + next.End()
		}
	}
	if len(names) > 0 {
		if c.prepared == nil || c.prepared.binding.Parameters == 0 {
			c = command{statement: statement{text: "SET " + strings.Join(texts, ",")}}
		} else if len(texts) < len(c.words[1:].Items()) {
			return unsupported.errorf("set these variables in separate statements")
		}
		if err := s.local.evaluateSet(c, names); err != nil {
			return err
		}
	}
	for _, step := range after {
		if err := step(); err != nil {
			return err
		}
	}
	return s.replyOK()
}

// setTransaction runs SET [SESSION] TRANSACTION. It ignores the isolation level, since SERIALIZABLE gives what each promises.
func (s *session) setTransaction(words sqllex.Tokens) error {
	for _, t := range words {
		switch {
		case !t.Is("ONLY", "WRITE"):
		case words[1].Is("TRANSACTION"):
			s.variables.transactionReadOnly = t.Is("ONLY")
		default:
			s.variables.readOnly = t.Is("ONLY")
		}
	}
	return s.replyOK()
}

// evaluateSet lets the database evaluate a SET, and keeps the resulting values. They can be given to
// any other link, where the statement itself might mean something else.
func (b *localBackend) evaluateSet(c command, names []string) error {
	variables := &b.session.variables
	effects, err := b.gateway.config.Store.Inspect("DO " + c.text)
	if err != nil || len(effects.Behind) > 0 || sqllex.Mentions(c.text, "SELECT") {
		return unsupported.errorf("the value of a session variable cannot come from tables or routines")
	}
	return b.withLink(func(l *link) error {
		if err := l.syncSettings(variables.settings, l.autocommitOff); err != nil {
			return err
		}
		old, err := readSettings(l, names)
		if err != nil {
			return err
		}
		final, err := b.session.send(l, c, nil)
		if err != nil {
			return err
		}
		if final.Err != nil {
			return final.Err
		}
		values, err := readSettings(l, names)
		if err != nil {
			return err
		}
		l.settings = values
		for _, value := range values {
			if refusal := checkSetting(value); refusal != nil {
				return cmp.Or(l.syncSettings(old, l.autocommitOff), refusal)
			}
		}
		kept := slices.DeleteFunc(slices.Clone(variables.settings), func(s setting) bool { return slices.Contains(names, s.name) })
		variables.settings = slices.Concat(kept, values)
		l.settings = variables.settings
		return nil
	})
}

func readSettings(l *link, names []string) ([]setting, error) {
	row, err := oneRow(l.Conn, "SELECT CAST(@@"+strings.Join(names, " AS BINARY), CAST(@@")+" AS BINARY) LIMIT 1", len(names))
	if err != nil {
		return nil, err
	}
	settings := make([]setting, len(names))
	for i, name := range names {
		settings[i] = setting{name, row[i]}
	}
	return settings, nil
}
