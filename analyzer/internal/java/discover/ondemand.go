package discover

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// onDemandCode has, for a method, the code that its own body may make run with no call of it.
type onDemandCode map[*program.Method][]library.OnDemand

// findOnDemand returns the code that leads to SQL, be it only by making more such code run.
func (f *finder) findOnDemand() onDemandCode {
	all, causes := f.sites.FindOnDemand(), map[*program.Method][]*program.Method{}
	var withSQL []*program.Method
	for _, t := range all {
		causes[t.Method] = t.Causes
		if f.sites.RunsSQL(t.Method) {
			withSQL = append(withSQL, t.Method)
		}
	}
	leadsToSQL := program.Reachable(withSQL, func(m *program.Method) []*program.Method { return append(f.sites.Callers(m), causes[m]...) })
	found := onDemandCode{}
	for _, t := range all {
		if leadsToSQL[t.Method] {
			for _, cause := range t.Causes {
				found[cause] = append(found[cause], t)
			}
		}
	}
	return found
}

// onDemandSQL returns the SQL of the code that a transaction may make run, other than that which sets up the schema.
func (f *finder) onDemandSQL(root *program.Method, all onDemandCode) []sqltext.Execution {
	touchesEverything := func(e sqltext.Execution) bool {
		return e.Obstacle.Code != "" && strings.ReplaceAll(e.Text.Text, sqltext.Gap, "") == ""
	}
	if len(all) == 0 || slices.ContainsFunc(f.analyze(root).Executions, touchesEverything) {
		return nil
	}
	var caused []*program.Method
	listed := map[*program.Method]bool{root: true}
	program.Reachable([]*program.Method{root}, func(m *program.Method) []*program.Method {
		next := slices.Clip(m.Callees)
		for _, t := range all[m] {
			if !listed[t.Method] && !t.Precedes(root) {
				listed[t.Method], caused, next = true, append(caused, t.Method), append(next, t.Method)
			}
		}
		return next
	})
	return slices.DeleteFunc(f.engine.SummarySQL(caused), func(e sqltext.Execution) bool { return isSetUp(e) || e.Text.Verb() == "DROP" })
}
