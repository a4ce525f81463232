package gateway

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/internal/sql/sqllex"
	"elia/runtime/internal/protocol"
)

// This file runs SET. Each variable of the statement is one of four kinds:
//
//	a user variable       relayed like any statement
//	a propagated one      set on this server's database, which checks the value, and later on each link (settings.go)
//	a kept one            held by the session (variables.go)
//	any other             accepted only if it has that value already
//
// Nothing takes effect unless all of the last two kinds are acceptable.

// assignment is an item of SET for a system variable.
type assignment struct {
	name string
	// unscoped is set for @@name, which for the properties of a transaction means the next one only.
	unscoped bool
	// value is the text after the equals sign, or "" if there is none.
	value string
}

func setsUserVariable(item sqllex.Tokens) bool {
	return len(item) > 1 && item[0].Is("@") && !item[1].Is("@")
}

func parseAssignment(text string) (a assignment) {
	item := sqllex.MySQL.Lex(text)
	a.unscoped = item.At(0).Is("@") && !item.At(3).Is(".")
	for len(item) > 0 && item[0].Is("@", "SESSION", "LOCAL", ".") {
		item = item[1:]
	}
	a.name = currentName(item.At(0).Name())
	if item.At(1).Is(":") {
		item = item[1:]
	}
	if len(item) > 2 && item[1].Is("=") {
		a.value = text[item[2].Offset:]
	}
	return a
}

// setPlan is what one SET statement will do.
type setPlan struct {
	// userItems and propagatedItems are parts of its text. names has the variables that the latter change.
	userItems, propagatedItems, names []string
	// next has the kept variables as they will be.
	next sessionVariables
}

// set runs a SET that has a system variable.
func (s *session) set(c command) error {
	text, err := inlineArguments(c)
	if err != nil {
		return err
	}
	plan := setPlan{next: s.variables}
	words := withoutSemicolons(sqllex.MySQL.Lex(text))
	// The database might find other items in a comment that is nested in another, and so was not expanded.
	if slices.ContainsFunc(words, func(t sqllex.Token) bool { return strings.HasPrefix(text[t.Offset:], "/*") }) {
		return unsupported.errorf("the gateway does not take a SET with nested comments")
	}
	for _, item := range words[1:].Items() {
		if len(item) == 0 {
			return syntaxError("an item of SET is empty")
		}
		itemText := text[item[0].Offset:item[len(item)-1].End()]
		if setsUserVariable(item) {
			plan.userItems = append(plan.userItems, itemText)
			continue
		}
		a := parseAssignment(itemText)
		if a.name == "transaction" {
			plan.setTransaction(words)
			break
		}
		if err := s.planAssignment(&plan, a, itemText); err != nil {
			return err
		}
	}
	return s.applySet(plan)
}

func (s *session) planAssignment(plan *setPlan, a assignment, text string) error {
	variable, kept := keptVariables[a.name]
	switch {
	case a.name == "names", a.name == "character", a.name == "charset", a.name == "character_set_connection":
		plan.names = append(plan.names, "character_set_client", "character_set_results", "collation_connection")
	case slices.Contains(propagatedVariables, a.name):
		plan.names = append(plan.names, a.name)
	case a.value == "", a.name == "password":
		return unsupported.errorf("the gateway lets a client set only session variables, and not %q", a.name)
	case kept && (variable.inert || variable.variableType == booleanVariable):
		return s.planKept(&plan.next, a, variable.variableType)
	default:
		return s.checkUnchanged(a)
	}
	if a.value != "" {
		value, _ := s.substitute(a.value, findMentions(a.value))
		text = strings.TrimSuffix(text, a.value) + value
	}
	plan.propagatedItems = append(plan.propagatedItems, text)
	return nil
}

var isolationLevels = []string{"READ-UNCOMMITTED", "READ-COMMITTED", "REPEATABLE-READ", "SERIALIZABLE"}

// planKept checks the new value of a kept variable, and puts it in next.
func (s *session) planKept(next *sessionVariables, a assignment, kind variableType) error {
	value, reset := "", strings.EqualFold(a.value, "DEFAULT")
	if !reset {
		given, err := s.evaluate(a.value)
		if err != nil {
			return err
		}
		var ok bool
		if value, ok = checkValue(a.name, kind, given); !ok {
			return protocol.NewError(mysql.ER_WRONG_VALUE_FOR_VAR, "42000", "Variable '"+a.name+"' can't be set to the value of '"+given+"'")
		}
	}
	switch {
	case a.name == "autocommit":
		next.autocommitOff = value == "0"
	case a.name == "transaction_read_only" && a.unscoped:
		next.transactionReadOnly = value == "1"
	case a.name == "transaction_read_only":
		next.readOnly = value == "1"
	case a.name == isolationVariable && a.unscoped:
	case reset:
		next.inert = maps.Clone(next.inert)
		delete(next.inert, a.name)
	default:
		next.remember(a.name, value)
	}
	return nil
}

// checkValue returns a value as the variable reads back.
func checkValue(name string, kind variableType, given string) (value string, ok bool) {
	value = normalValue(given)
	n, err := strconv.ParseUint(given, 10, 64)
	switch {
	case kind == booleanVariable:
		return value, value == "0" || value == "1"
	case kind == unsignedVariable:
		return strconv.FormatUint(n, 10), err == nil
	case name != isolationVariable:
		return given, true
	case err == nil && n < uint64(len(isolationLevels)):
		return isolationLevels[n], true
	}
	return value, slices.Contains(isolationLevels, value)
}

// normalValue gives all the spellings of a variable's value one form.
func normalValue(value string) string {
	switch value = strings.ToUpper(value); value {
	case "ON", "TRUE":
		return "1"
	case "OFF", "FALSE":
		return "0"
	}
	return value
}

// checkUnchanged accepts an assignment that would change nothing, as tools send to restore a session. It never runs it.
func (s *session) checkUnchanged(a assignment) error {
	refusal := unsupported.errorf("the gateway does not let a client change %q", a.name)
	old, err := s.evaluate("@@" + sqllex.Quote(a.name))
	if err != nil {
		return err
	}
	if strings.EqualFold(a.value, "DEFAULT") {
		a.value = "@@GLOBAL." + sqllex.Quote(a.name)
	}
	value, err := s.evaluate(a.value)
	switch {
	case err != nil && asSQL(err).Number == mysql.ER_INCORRECT_GLOBAL_LOCAL_VAR: // it has no default to compare with
		return refusal
	case err != nil:
		return err
	case normalValue(value) != normalValue(old):
		return refusal
	}
	return nil
}

// setTransaction plans SET [SESSION] TRANSACTION.
func (plan *setPlan) setTransaction(words sqllex.Tokens) {
	nextOnly := words[1].Is("TRANSACTION")
	for i, t := range words {
		switch {
		case t.Is("ONLY", "WRITE") && nextOnly:
			plan.next.transactionReadOnly = t.Is("ONLY")
		case t.Is("ONLY", "WRITE"):
			plan.next.readOnly = t.Is("ONLY")
		case t.Is("LEVEL") && !nextOnly:
			named := strings.ToUpper(words.At(i+1).Text + "-" + words.At(i+2).Text + "-")
			if level := slices.IndexFunc(isolationLevels, func(level string) bool { return strings.HasPrefix(named, level+"-") }); level >= 0 {
				plan.next.remember(isolationVariable, isolationLevels[level])
			}
		}
	}
}

// applySet sets the user variables first, since their values are meant to be those from before the statement.
func (s *session) applySet(plan setPlan) error {
	if len(plan.userItems) > 0 {
		if _, err := s.runOnBackend(command{statement: classify("SET " + strings.Join(plan.userItems, ", "))}); err != nil {
			return err
		}
	}
	s.recordSuccess(0, false)
	if len(plan.names) > 0 {
		if err := s.local.evaluateSet("SET "+strings.Join(plan.propagatedItems, ", "), plan.names); err != nil {
			return err
		}
	}
	v := &s.variables
	v.inert, v.readOnly, v.transactionReadOnly = plan.next.inert, plan.next.readOnly, plan.next.transactionReadOnly
	if err := s.setAutocommit(!plan.next.autocommitOff); err != nil {
		return err
	}
	s.client.WriteWarnedOK(s.statusFlags(), s.previous.warningCount)
	return nil
}

// evaluate returns the value on the right of an assignment, with "" for NULL. A bare word stands for itself.
func (s *session) evaluate(expression string) (value string, err error) {
	words := sqllex.MySQL.Lex("(" + expression + ")")
	if len(words) == 3 && words[1].Kind == sqllex.Word {
		return words[1].Text, nil
	}
	if text, ok := words[1].Unescaped(); len(words) == 3 && ok {
		return text, nil
	}
	if words.Closing(0) != len(words)-1 {
		return "", unsupported.errorf("the value of a session variable must be one expression")
	}
	if err := s.gateway.checkExpression(expression); err != nil {
		return "", err
	}
	expression, _ = s.substitute(expression, findMentions(expression))
	err = s.local.withLink(func(l *link) error {
		if err := l.syncSettings(s.variables.settings, l.autocommitOff); err != nil {
			return err
		}
		row, err := oneRow(l, "SELECT CAST(("+expression+") AS BINARY) LIMIT 1", 1)
		if err == nil {
			value = row[0]
		}
		return err
	})
	return value, err
}

// inlineArguments returns the text of a statement with the bound values in the place of its placeholders.
func inlineArguments(c command) (string, error) {
	if c.arguments == nil {
		return c.text, nil
	}
	values, err := c.arguments.Values()
	if err != nil {
		return "", protocol.NewError(mysql.ER_WRONG_ARGUMENTS, "HY000", "Incorrect arguments to mysqld_stmt_execute")
	}
	var text strings.Builder
	copied := 0
	for _, t := range c.words {
		if !t.Is("?") {
			continue
		}
		a, ok := boundArgument(values[0])
		if !ok {
			return "", unsupported.errorf("SET takes only numbers, strings and NULL for its placeholders")
		}
		spelled := string(a.data)
		switch {
		case a.data == nil:
			spelled = "NULL"
		case a.kind == clientText, a.kind == plainBytes:
			spelled = quoteString(spelled)
		}
		text.WriteString(c.text[copied:t.Offset] + " " + spelled + " ")
		values, copied = values[1:], t.End()
	}
	return text.String() + c.text[copied:], nil
}
