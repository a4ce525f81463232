package report

import "elia/analyzer/model"

// Rule is the stable identifier of a kind of finding.
type Rule string

// The rules of a check. docs/eliac.md explains each.
const (
	NewGlobal      Rule = "new-global"
	NewLocalGlobal Rule = "new-local-global"
	ClassWorsened  Rule = "class-worsened"
	GuardChanged   Rule = "guard-changed"
	ServersChanged Rule = "servers-changed"
	RowsMisplaced  Rule = "rows-misplaced"
)

func (r Rule) description() string {
	switch r {
	case NewGlobal:
		return "A new transaction is global"
	case NewLocalGlobal:
		return "A new transaction is local/global"
	case ClassWorsened:
		return "A transaction needs more coordination than it did"
	case GuardChanged:
		return "A guard grew or changed"
	case ServersChanged:
		return "The number of servers changed"
	case RowsMisplaced:
		return "Stored rows would sit on the wrong server"
	case Rule(model.SearchStopped):
		return "The search for keys stopped early"
	}
	return "Something could not be analysed, and got the cautious answer"
}
