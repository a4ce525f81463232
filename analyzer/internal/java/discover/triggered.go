package discover

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// triggers has, for a method, the code that its own body may make run with no call of it.
type triggers map[*program.Method][]library.Triggered

// findTriggers returns those that lead to SQL, if only through further triggers.
func (f *finder) findTriggers() triggers {
	all, causes := f.sites.FindTriggered(), map[*program.Method][]*program.Method{}
	var withSQL []*program.Method
	for _, t := range all {
		causes[t.Method] = t.Triggers
		if f.sites.RunsSQL(t.Method) {
			withSQL = append(withSQL, t.Method)
		}
	}
	leadsToSQL := program.Reachable(withSQL, func(m *program.Method) []*program.Method { return append(f.sites.Callers(m), causes[m]...) })
	found := triggers{}
	for _, t := range all {
		if leadsToSQL[t.Method] {
			for _, cause := range t.Triggers {
				found[cause] = append(found[cause], t)
			}
		}
	}
	return found
}

// triggeredSQL returns the SQL that a transaction may trigger, other than that which sets up the schema.
func (f *finder) triggeredSQL(root *program.Method, all triggers) []sqltext.Execution {
	touchesEverything := func(e sqltext.Execution) bool {
		return e.Obstacle.Code != "" && strings.ReplaceAll(e.Text.Text, sqltext.Gap, "") == ""
	}
	if len(all) == 0 || slices.ContainsFunc(f.analyze(root).Executions, touchesEverything) {
		return nil
	}
	var triggered []*program.Method
	listed := map[*program.Method]bool{root: true}
	program.Reachable([]*program.Method{root}, func(m *program.Method) []*program.Method {
		next := slices.Clip(m.Callees)
		for _, t := range all[m] {
			if !listed[t.Method] && !t.Precedes(root) {
				listed[t.Method], triggered, next = true, append(triggered, t.Method), append(next, t.Method)
			}
		}
		return next
	})
	return slices.DeleteFunc(f.engine.SummarySQL(triggered), func(e sqltext.Execution) bool { return isSetUp(e) || e.Text.Verb() == "DROP" })
}
