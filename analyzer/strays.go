package analyzer

import (
	"regexp"
	"strings"

	"elia/analyzer/internal/source"
	"elia/analyzer/model"
	"elia/internal/sql/schema"
)

// mapperStatement matches the start of a statement in MyBatis's XML.
var mapperStatement = regexp.MustCompile(`<(?:select|insert|update|delete)\s`)

// warnOfStrays points at the files in hidden and build folders that would add accesses if they were deployed.
func warnOfStrays(o Options, tree *source.Tree) []model.Diagnostic {
	var diagnostics []model.Diagnostic
	for _, file := range tree.Strays() {
		var what string
		switch {
		case file.Kind == source.Java && jdbcCall.MatchString(file.Text),
			file.Kind == source.XML && strings.Contains(file.Text, "<mapper") && mapperStatement.MatchString(file.Text):
			what = "may run SQL; if it is deployed, copy it among the sources"
		case file.Kind == source.SQL && len(o.Schema) == 0 && schema.AddsAccesses(file.Text):
			what = "defines a constraint, trigger, routine or view; if it is deployed, name it and the rest of the schema with --schema"
		default:
			continue
		}
		diagnostics = append(diagnostics, model.Diagnostic{
			Severity: model.Warning, Code: model.LeftOut, Position: model.Position{File: file.Path},
			Message: "the file is in a hidden or build folder and is not read, but " + what + ", and if not, --exclude it",
		})
	}
	return diagnostics
}
