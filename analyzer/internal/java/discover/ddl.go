package discover

import (
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// Definition is DDL in a Java string.
type Definition struct {
	Text     string
	Position model.Position
}

var (
	// defining matches the start of DDL that adds to the schema or changes it.
	defining = regexp.MustCompile(`(?is)^\s*(?:create\s+(?:or\s+replace\s+)?(?:table|view|trigger|(?:unique\s+)?index|database|schema)|alter\s+table|rename\s+table)\s`)
	// complete tells a whole statement from the start of one, and from a message that mentions one.
	complete = regexp.MustCompile(`(?is)^\s*(?:create\s.*(?:\(.*\)|\sselect\s|\slike\s|each\s+row)|alter\s+table\s+\S+\s+(?:add|drop|modify|change|rename|convert)\s|rename\s.*\sto\s)`)
	// touchesRows matches DDL that also reads, replaces, moves or deletes rows.
	touchesRows = regexp.MustCompile(`(?is)^\s*(?:create\s+(?:or\s+replace\s+table|table\s.*\bselect\b)|rename\s|alter\s.*\b(?:truncate|drop|exchange|convert)\s+(?:partition|table)\b|alter\s.*\b(?:discard|import)\s.*tablespace)`)
)

// isSetUp reports whether an execution is one DDL statement that touches no rows.
func isSetUp(e sqltext.Execution) bool {
	return defining.MatchString(e.Text.Text) && !touchesRows.MatchString(e.Text.Text) && !strings.Contains(strings.TrimRight(e.Text.Text, "; \n"), ";")
}

// withoutSetUp returns the executions of a transaction without its DDL, since a schema is set up before the
// cluster serves. A method that does nothing else is skipped.
func (f *finder) withoutSetUp(m *program.Method) []sqltext.Execution {
	all := f.analyze(m).Executions
	if !slices.ContainsFunc(all, isSetUp) {
		return all
	}
	if onlySetsUp(all) {
		f.skip(m, "it only sets up the schema")
		return nil
	}
	f.Diagnostics = append(f.Diagnostics, model.Diagnostic{
		Severity: model.Warning, Code: model.SchemaChange, Position: all[slices.IndexFunc(all, isSetUp)].Position,
		Message: "this DDL is taken as set-up and left out of the plan; it must not run while the cluster serves",
	})
	return slices.DeleteFunc(slices.Clone(all), isSetUp)
}

// onlySetsUp reports whether some executions have DDL, and besides that only DROP statements.
func onlySetsUp(all []sqltext.Execution) bool {
	return slices.ContainsFunc(all, isSetUp) && !slices.ContainsFunc(all, func(e sqltext.Execution) bool { return !isSetUp(e) && e.Text.Verb() != "DROP" })
}

// definitions collects the DDL that any method runs, offline tools included, and that in constants.
func (f *finder) definitions() []Definition {
	var found []Definition
	add := func(text string, at model.Position) {
		if defining.MatchString(text) && complete.MatchString(text) &&
			!slices.ContainsFunc(found, func(d Definition) bool { return strings.Contains(d.Text, text) }) {
			found = append(found, Definition{text, at})
		}
	}
	var constants []Definition
	for _, m := range f.Program.Methods {
		starts := slices.DeleteFunc(slices.Clone(m.Strings), func(s program.Located) bool { return !startsDefinition(s.Expr) })
		if len(starts) > 0 && f.sites.RunsSQL(m) {
			f.analyze(enclosingMethod(m))
		}
		for _, s := range starts {
			if text, ok := f.engine.Constant(m, s.Expr); ok {
				constants = append(constants, Definition{text, model.Position{File: m.Position.File, Line: s.Line}})
			}
		}
	}
	for _, m := range f.Program.Methods {
		if t := f.results[m]; t != nil {
			for _, e := range t.Executions {
				// A constraint counts whatever its name. If more is missing, the schema says so.
				add(strings.ReplaceAll(e.Text.Text, sqltext.Gap, "unknown_name"), e.Position)
			}
		}
	}
	for _, d := range constants {
		add(d.Text, d.Position)
	}
	return found
}

// startsDefinition reports whether a string expression begins with a literal that starts DDL.
func startsDefinition(e program.Expr) bool {
	for {
		switch first := e.(type) {
		case *program.Binary:
			e = first.Left
		case *program.Text:
			return defining.MatchString(first.Value + " ")
		default:
			return false
		}
	}
}
