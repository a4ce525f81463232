package discover

import (
	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// advice returns the SQL of aspects and interceptors. Pointcuts are not read, so it may be part of any transaction.
func (f *finder) advice() []sqltext.Execution {
	var advice []*program.Method
	for _, m := range f.Program.Methods {
		if library.IsAdvice(m) && f.sites.RunsSQL(m) && !f.onlyDelimits(m) {
			f.note(m, "is advice that runs SQL, which counts as part of every transaction")
			advice = append(advice, m)
		}
	}
	return f.engine.SummarySQL(advice)
}
