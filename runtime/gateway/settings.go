package gateway

import (
	"maps"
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
	// inert has the values of the inert variables that the client has set. It is replaced and never changed.
	inert map[string]string
}

func (v *sessionVariables) remember(name, value string) {
	inert := map[string]string{}
	maps.Copy(inert, v.inert)
	inert[name] = value
	v.inert = inert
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
	return s.name + " = " + quoteString(s.value)
}

var stringEscapes = strings.NewReplacer("'", "''", `\`, `\\`)

func quoteString(value string) string { return "'" + stringEscapes.Replace(value) + "'" }

// propagatedVariables follow a session to every server. None affects isolation, ids or constraints.
var propagatedVariables = strings.Fields(`character_set_client character_set_results collation_connection time_zone sql_mode
	sql_select_limit sql_safe_updates sql_big_selects sql_notes sql_warnings max_join_size max_statement_time max_execution_time
	innodb_lock_wait_timeout lock_wait_timeout net_read_timeout net_write_timeout group_concat_max_len div_precision_increment
	lc_messages lc_time_names default_week_format sort_buffer_size join_buffer_size optimizer_switch max_recursive_iterations cte_max_recursion_depth
	sql_quote_show_create sql_buffer_result big_tables tmp_table_size max_heap_table_size read_buffer_size read_rnd_buffer_size
	optimizer_search_depth optimizer_prune_level max_error_count long_query_time information_schema_stats_expiry block_encryption_mode
	character_set_server collation_server`)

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

// checkExpression refuses SQL for a variable's value that could read data or change it.
func (g *Gateway) checkExpression(text string) error {
	effects, err := g.config.Store.Inspect("DO " + text)
	if err != nil {
		return unsupported.errorf("the gateway will not set a session variable to this value: %v", err)
	}
	if len(effects.Behind) > 0 || sqllex.Mentions(text, "SELECT") || sqllex.Mentions(text, "TABLE") {
		return unsupported.errorf("the value of a session variable cannot come from tables or routines")
	}
	return nil
}

// evaluateSet lets the database evaluate a SET, and keeps the resulting values. They can be given to
// any other link, where the statement itself might mean something else.
func (b *localBackend) evaluateSet(text string, names []string) error {
	variables, c := &b.session.variables, command{statement: statement{text: text}}
	if err := b.gateway.checkExpression(text); err != nil {
		return err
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
		b.session.recordReply(l, c, final)
		if final.Err != nil {
			return final.Err
		}
		// A link must not be used again with values that have not been checked, or that were refused.
		values, err := readSettings(l, names)
		if err != nil {
			_ = l.Close()
			return err
		}
		l.settings = values
		for _, value := range values {
			if refusal := checkSetting(value); refusal != nil {
				if err := l.syncSettings(old, l.autocommitOff); err != nil {
					_ = l.Close()
				}
				return refusal
			}
		}
		b.history.noteReplaced(old)
		kept := slices.DeleteFunc(slices.Clone(variables.settings), func(s setting) bool { return slices.Contains(names, s.name) })
		variables.settings = slices.Concat(kept, values)
		l.settings = variables.settings
		return nil
	})
}

func readSettings(l *link, names []string) ([]setting, error) {
	row, err := oneRow(l, "SELECT CAST(@@"+strings.Join(names, " AS BINARY), CAST(@@")+" AS BINARY) LIMIT 1", len(names))
	if err != nil {
		return nil, err
	}
	settings := make([]setting, len(names))
	for i, name := range names {
		settings[i] = setting{name, row[i]}
	}
	return settings, nil
}
