package gateway

import (
	"errors"
	"slices"
	"strings"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/internal/sql/sqllex"
	"elia/internal/text/suggest"
	"elia/runtime/internal/protocol"
)

// function is one of the gateway's own functions. [session.callFunction] runs it.
type function struct {
	name string
	// parameters is how an error message shows its arguments.
	parameters string
	columns    []string
}

var announcementColumns = []string{"ticket", "class", "server"}

var clientFunctions = []function{
	{"elia_begin", "'name', key, guard…", announcementColumns},
	{"elia_join", "'ticket', 'name', key, guard…", announcementColumns},
	{"elia_end", "", []string{"position", "discarded"}},
	{"elia_after", "position", []string{"position"}},
	{"elia_plan", "'digest'", []string{"cluster", "server"}},
	{"elia_status", "", statusColumns},
}

// functions adds those that only servers call, which no message suggests.
var functions = slices.Concat(clientFunctions, []function{
	{"elia_release", "request", []string{"reply"}},
	{"elia_stopping", "server", []string{"server"}},
})

// findFunction returns the zero value for a name that is not one of the gateway's.
func findFunction(name string) function {
	for _, f := range functions {
		if len(name) == len(f.name) && strings.EqualFold(name, f.name) {
			return f
		}
	}
	return function{}
}

// callColumns returns the columns of one of the gateway's own functions, or nil for any other name.
func callColumns(name string) []string { return findFunction(name).columns }

func (f function) form() string { return "SELECT " + f.name + "(" + f.parameters + ")" }

// maxSuggested bounds the names for which a suggestion is sought, since that takes time for each letter.
const maxSuggested = 200

// didYouMean returns a sentence to append to a message, or "" if none of the names is close to the word.
func didYouMean(word string, names []string) string {
	if len(word) > maxSuggested {
		return ""
	}
	if question := suggest.Question(word, names); question != "" {
		return ". " + strings.TrimSpace(question)
	}
	return ""
}

// unrecognised are the errors that a call of the gateway's gets if it is taken for the application's own SQL.
var unrecognised = []uint16{
	mysql.ER_SP_DOES_NOT_EXIST, mysql.ER_FUNC_INEXISTENT_NAME_COLLISION, mysql.ER_PROCACCESS_DENIED_ERROR, mysql.ER_PARSE_ERROR, unsupported.number,
}

// explainMisspelling returns the error of a query, with the right form if the query seems meant for
// one of the gateway's functions. It looks only at queries that have failed, so an application's own
// routine may have any name.
func explainMisspelling(query string, err error) error {
	failure, ok := errors.AsType[*protocol.Error](err)
	if !ok || !slices.Contains(unrecognised, failure.Number) {
		return err
	}
	for called, t := range sqllex.Pairs(query) {
		if !t.Is("(") || !called.MayBeName() {
			continue
		}
		name := called.Name()
		if f := findFunction(name); f.name != "" {
			return badAnnouncement.errorf("%s must stand alone in its SELECT; the form is %s", f.name, f.form())
		}
		meant, hint := closestFunction(name, !sqllex.First(query[t.End():]).Is(")"))
		switch {
		case strings.HasPrefix(name, "elia_"), strings.HasPrefix(name, "elia") && hint != "":
			return badAnnouncement.errorf("the gateway has no function %.64q; the form is %s%s", name, meant.form(), hint)
		case hint != "":
			return protocol.NewError(failure.Number, string(failure.SQLState[:]), failure.Message+"; the gateway has "+meant.form())
		}
	}
	return err
}

// closestFunction returns the function that a call was probably meant for, and the result of [didYouMean].
// If no name is close, that is elia_begin for a call with arguments, and otherwise elia_end.
func closestFunction(name string, hasArguments bool) (meant function, hint string) {
	var names []string
	for _, f := range clientFunctions {
		if (f.parameters != "") == hasArguments {
			names = append(names, f.name)
		}
	}
	hint = didYouMean(name, names)
	first := slices.IndexFunc(names, func(name string) bool { return strings.Contains(hint, "mean "+name) })
	return findFunction(names[max(first, 0)]), hint
}
