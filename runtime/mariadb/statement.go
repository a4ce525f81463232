package mariadb

import (
	"errors"
	"fmt"
	"strings"

	"elia/internal/sql/sqllex"
)

// This file decides, from its tokens, whether an operation may run a statement. It allows a list of
// verbs, and follows calls into the bodies of stored routines. So CALL pay() is refused if pay calls
// a procedure that has a COMMIT. It may refuse a harmless statement, as when a column is named like a keyword.

// checkAllowed refuses a statement of an operation that could end its transaction, outlast it in the
// session, or make a change that is not shipped.
func (s *schema) checkAllowed(query string, capturing bool) error {
	if err := s.checkStatement(query, capturing); err != nil {
		return fmt.Errorf("mariadb: an operation cannot run %.60q: %w", query, err)
	}
	return nil
}

func (s *schema) checkStatement(query string, capturing bool) error {
	verb := sqllex.First(query)
	if strings.Contains(query, "@") {
		for before, t := range sqllex.Pairs(query) {
			if before.Is("@") && hasRuntimePrefix(t.Name()) {
				return errors.New("variables named @elia_… are the store's")
			}
		}
	}
	if name := protectedSettingInHint(query); name != "" {
		return errors.New("a hint may not set " + name)
	}
	if why := s.usesNamedLock(query); why != "" {
		return errors.New("it " + why + ", and " + sqllex.NamedLockAdvice)
	}
	switch {
	case verb.Is("SELECT", "(", "VALUES", "TABLE", "DO", "SHOW", "EXPLAIN", "DESCRIBE", "DESC"): // MySQL's EXPLAIN ANALYZE runs the query
		return s.checkShippable(query, capturing, false)
	case writes(verb):
		return s.checkShippable(query, capturing, true)
	case verb.Is("SAVEPOINT", "RELEASE"):
		return nil
	case verb.Is("ROLLBACK") && rollsBackToSavepoint(query):
		return nil
	case verb.Is("SET"):
		if !setsUserVariables(query) {
			return errors.New("the setting would outlast the operation; put it in the DSN")
		}
		return s.checkShippable(query, capturing, false)
	case verb.Is("CALL"):
		if why := s.findInCalls(query, s.endsTransaction); why != "" {
			return errors.New("it " + why)
		}
		return s.checkShippable(query, capturing, true)
	}
	return errors.New("only queries, row changes, savepoints and calls are sure to stay within the transaction")
}

// protectedSettings are the settings that ids, keys and constraints depend on, and that MySQL lets a hint change.
var protectedSettings = []string{
	"auto_increment_increment", "auto_increment_offset", "foreign_key_checks", "unique_checks", "sql_mode", "sql_auto_is_null",
}

// protectedSettingInHint returns a protected setting that a /*+ SET_VAR(…) */ hint names, or "". Hints are
// comments, so it searches the text between the tokens.
func protectedSettingInHint(query string) string {
	if !strings.Contains(query, "/*+") {
		return ""
	}
	end := 0
	for t := range sqllex.MySQL.Scan(query + "\n;") {
		_, hints, _ := strings.Cut(query[end:min(t.Offset, len(query))], "/*+")
		hints = strings.ToLower(hints)
		for _, name := range protectedSettings {
			if strings.Contains(hints, "set_var") && strings.Contains(hints, name) {
				return name
			}
		}
		end = min(t.End(), len(query))
	}
	return ""
}

func writes(verb sqllex.Token) bool { return verb.Is("INSERT", "UPDATE", "DELETE", "REPLACE", "WITH") }

// checkShippable refuses what may write to another database, where no trigger of ours would see it.
func (s *schema) checkShippable(query string, capturing, writing bool) error {
	if !capturing {
		return nil
	}
	why := s.findInRoutines(query, s.namesOtherDatabase, map[string]bool{})
	if why == "" && writing {
		why = s.namesOtherDatabase(query)
	}
	if why != "" {
		return errors.New("it " + why + ", and changes there would not be shipped")
	}
	return nil
}

func rollsBackToSavepoint(query string) bool {
	rest := sqllex.MySQL.Lex(query)[1:]
	if len(rest) > 0 && rest[0].Is("WORK") {
		rest = rest[1:]
	}
	return len(rest) > 0 && rest[0].Is("TO")
}

// setsUserVariables tells whether each target of a SET statement is a @variable.
func setsUserVariables(query string) bool {
	all, depth := sqllex.MySQL.Lex(query), 0
	for i, t := range all {
		switch {
		case t.Is("("):
			depth++
		case t.Is(")"):
			depth--
		case i == 0, depth == 0 && t.Is(","):
			if i+2 >= len(all) || !all[i+1].Is("@") || all[i+2].Is("@") {
				return false
			}
		}
	}
	return true
}

// A textCheck tells what is wrong with SQL text, as in "names the database crm", or returns "".
type textCheck func(text string) string

// findInCalls applies find to text and to each stored routine that it may run.
func (s *schema) findInCalls(text string, find textCheck) string {
	if why := find(text); why != "" {
		return why
	}
	return s.findInRoutines(text, find, map[string]bool{})
}

// findInRoutines leaves out text itself.
func (s *schema) findInRoutines(text string, find textCheck, seen map[string]bool) string {
	if len(s.routines) == 0 {
		return ""
	}
	for before, t := range sqllex.Pairs(text) {
		t = calledName(before, t)
		name := t.Name()
		if !t.MayBeName() || seen[name] {
			continue
		}
		seen[name] = true
		for _, body := range s.routines[name] {
			why := "has a body that this account may not read"
			if body != "" {
				why = find(body)
				if why == "" {
					why = s.findInRoutines(body, find, seen)
				}
			}
			if why != "" {
				return fmt.Sprintf("runs %s, which %s", t.Unquoted(), why)
			}
		}
	}
	return ""
}

// calledName returns the one of two tokens that may name a routine which is called, or a token that is no
// name. It takes any name after CALL or a dot, or before a parenthesis, for a call.
func calledName(before, t sqllex.Token) sqllex.Token {
	switch {
	case t.Is("("):
		return before
	case before.Is("CALL", "."):
		return t
	}
	return sqllex.Token{Kind: sqllex.Punctuation}
}

func (s *schema) namesOtherDatabase(text string) string {
	for before, t := range sqllex.Pairs(text) {
		if t.Is(".") && before.MayBeName() && s.otherDatabases[before.Name()] {
			return "names the database " + before.Unquoted()
		}
	}
	return ""
}

// endsTransaction looks for what commits or rolls back in a procedure, or hides a deadlock.
func (s *schema) endsTransaction(text string) string {
	all := sqllex.MySQL.Lex(text)
	all = append(all, sqllex.Token{}, sqllex.Token{}, sqllex.Token{})
	for i, t := range all[:len(all)-3] {
		next := all[i+1]
		switch {
		case t.Is("CALL"):
			if all[i+2].Is(".") && next.Unquoted() == s.name {
				next = all[i+3]
			}
			if s.routines[next.Name()] == nil {
				return "calls " + next.Unquoted() + ", which was no procedure of this database at the start"
			}
		case t.Is("ROLLBACK") && !next.Is("TO"), t.Is("TRUNCATE") && !next.Is("("), t.Is("START") && next.Is("TRANSACTION"),
			t.Is("LOCK", "UNLOCK", "ANALYZE", "CHECK", "OPTIMIZE", "REPAIR") && next.Is("TABLE", "TABLES"),
			t.Is("COMMIT", "CREATE", "ALTER", "DROP", "RENAME", "GRANT", "REVOKE", "FLUSH", "EXECUTE", "XA", "AUTOCOMMIT"):
			return "may end the transaction with " + strings.ToUpper(t.Text)
		case t.Is("SQLEXCEPTION", "1205", "1213"), t.IsString() && (t.Unquoted() == "40001" || t.Unquoted() == "HY000"):
			return "may hide a deadlock in a handler for " + t.Unquoted()
		}
	}
	return ""
}
