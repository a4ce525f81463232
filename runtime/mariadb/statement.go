package mariadb

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// vet refuses a statement of an operation that could end its transaction, outlast it in the
// session, or make a change that is not shipped.
func (s *schema) vet(query string, capturing bool) error {
	if err := s.vetStatement(query, capturing); err != nil {
		return fmt.Errorf("mariadb: an operation cannot run %.60q: %w", query, err)
	}
	return nil
}

func (s *schema) vetStatement(query string, capturing bool) error {
	verb := verbOf(query)
	if strings.Contains(query, "@") {
		for before, t := range pairs(query) {
			if before.is("@") && isOurs(strings.ToLower(t.text)) {
				return errors.New("variables named @elia_… are the store's")
			}
		}
	}
	switch {
	case verb.is("SELECT", "(", "VALUES", "TABLE", "DO"):
		return s.vetEffects(query, capturing, false)
	case writes(verb):
		return s.vetEffects(query, capturing, true)
	case verb.is("SAVEPOINT", "RELEASE", "SHOW", "EXPLAIN", "DESCRIBE", "DESC"):
		return nil
	case verb.is("ROLLBACK") && rollsBackToSavepoint(query):
		return nil
	case verb.is("SET"):
		if !setsUserVariables(query) {
			return errors.New("the setting would outlast the operation; put it in the DSN")
		}
		return s.vetEffects(query, capturing, false)
	case verb.is("CALL"):
		if why := s.reach(query, s.endsTransaction); why != "" {
			return errors.New("it " + why)
		}
		return s.vetEffects(query, capturing, true)
	}
	return errors.New("only queries, row changes, savepoints and calls are sure to stay within the transaction")
}

func verbOf(query string) token {
	for first := range tokens(query) {
		return first
	}
	return token{}
}

func writes(verb token) bool { return verb.is("INSERT", "UPDATE", "DELETE", "REPLACE", "WITH") }

// vetEffects refuses what may write to another database, where no trigger of ours would see it.
func (s *schema) vetEffects(query string, capturing, writing bool) error {
	if !capturing {
		return nil
	}
	why := s.reachRoutines(query, s.leavesDatabase, map[string]bool{})
	if why == "" && writing {
		why = s.leavesDatabase(query)
	}
	if why != "" {
		return errors.New("it " + why + ", and changes there would not be shipped")
	}
	return nil
}

func rollsBackToSavepoint(query string) bool {
	rest := slices.Collect(tokens(query))[1:]
	if len(rest) > 0 && rest[0].is("WORK") {
		rest = rest[1:]
	}
	return len(rest) > 0 && rest[0].is("TO")
}

// setsUserVariables tells whether each target of a SET statement is a @variable.
func setsUserVariables(query string) bool {
	all, depth := slices.Collect(tokens(query)), 0
	for i, t := range all {
		switch {
		case t.is("("):
			depth++
		case t.is(")"):
			depth--
		case i == 0, depth == 0 && t.is(","):
			if i+2 >= len(all) || !all[i+1].is("@") || all[i+2].is("@") {
				return false
			}
		}
	}
	return true
}

// A finding tells what is wrong with SQL text, as in "names the database crm", or returns "".
type finding func(text string) string

// reach applies find to text and to each stored routine that it may run.
func (s *schema) reach(text string, find finding) string {
	if why := find(text); why != "" {
		return why
	}
	return s.reachRoutines(text, find, map[string]bool{})
}

func (s *schema) reachRoutines(text string, find finding, seen map[string]bool) string {
	if len(s.routines) == 0 {
		return ""
	}
	for before, t := range pairs(text) {
		if !before.is("CALL") && !before.is(".") && !t.is("(") {
			continue
		}
		if t.is("(") {
			t = before
		}
		name := strings.ToLower(t.text)
		if !t.isName() || seen[name] {
			continue
		}
		seen[name] = true
		for _, body := range s.routines[name] {
			why := "has a body that this account may not read"
			if body != "" {
				if why = find(body); why == "" {
					why = s.reachRoutines(body, find, seen)
				}
			}
			if why != "" {
				return fmt.Sprintf("runs %s, which %s", t.text, why)
			}
		}
	}
	return ""
}

func (s *schema) leavesDatabase(text string) string {
	for before, t := range pairs(text) {
		if t.is(".") && before.isName() && s.otherDatabases[strings.ToLower(before.text)] {
			return "names the database " + before.text
		}
	}
	return ""
}

// endsTransaction looks for what commits or rolls back in a procedure, or hides a deadlock.
func (s *schema) endsTransaction(text string) string {
	all := slices.Collect(tokens(text))
	all = append(all, token{}, token{}, token{})
	for i, t := range all[:len(all)-3] {
		next := all[i+1]
		switch {
		case t.is("CALL"):
			if all[i+2].is(".") && next.text == s.name {
				next = all[i+3]
			}
			if s.routines[strings.ToLower(next.text)] == nil {
				return "calls " + next.text + ", which was no procedure of this database at the start"
			}
		case t.is("ROLLBACK") && !next.is("TO"), t.is("TRUNCATE") && !next.is("("), t.is("START") && next.is("TRANSACTION"),
			t.is("LOCK", "UNLOCK", "ANALYZE", "CHECK", "OPTIMIZE", "REPAIR") && next.is("TABLE", "TABLES"),
			t.is("COMMIT", "CREATE", "ALTER", "DROP", "RENAME", "GRANT", "REVOKE", "FLUSH", "EXECUTE", "XA", "AUTOCOMMIT"):
			return "may end the transaction with " + strings.ToUpper(t.text)
		case t.is("SQLEXCEPTION", "1205", "1213"), t.kind == stringLiteral && (t.text == "40001" || t.text == "HY000"):
			return "may hide a deadlock in a handler for " + t.text
		}
	}
	return ""
}
