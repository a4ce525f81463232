package discover

import (
	"slices"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

var adviceMarks = []string{"Before", "After", "AfterReturning", "AfterThrowing", "Around"}

// advice returns the SQL of aspects and interceptors. Pointcuts are not read, so it may be part of any transaction.
func (f *finder) advice() []sqltext.Execution {
	var advice []*program.Method
	for _, m := range f.Program.Methods {
		aspect := slices.Contains(m.Class.Annotations, "Aspect") && slices.ContainsFunc(m.Annotations, func(name string) bool { return slices.Contains(adviceMarks, name) })
		intercepts := slices.Contains(m.Annotations, "AroundInvoke") || m.Name == "invoke" && m.Class.File.Imports("org.aopalliance")
		if (aspect || intercepts) && f.sites.RunsSQL(m) && !f.onlyDelimits(m) {
			f.note(m, "is advice that runs SQL, which counts as part of every transaction")
			advice = append(advice, m)
		}
	}
	return f.engine.SummarySQL(advice)
}
