package soundness

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"elia/runtime"
	"elia/test/history"
)

// share counts the cases that meet some condition.
type share struct{ part, whole int }

func (s *share) add(meets bool) {
	s.whole++
	if meets {
		s.part++
	}
}

func (s share) percent() int { return 100 * s.part / max(s.whole, 1) }

func (s share) String() string { return fmt.Sprintf("%d of %d (%d%%)", s.part, s.whole, s.percent()) }

// statistics counts what a run has covered, to tell whether it could have found a mistake.
type statistics struct {
	applications, operations int
	// refused counts further operations, which the guard has refused.
	refused int
	// local and guarded are shares of the writing transactions.
	local, guarded share
	// unshipped is a share of the writing operations. effective is the share of those that commit and find a
	// row.
	unshipped, effective share
	// answered is a share of the reading operations.
	answered share
	// sources has the DDL and Java of every application.
	sources []string
}

// constructs must each occur in some application that ran.
var constructs = []string{
	" JOIN ", "LEFT JOIN", "RIGHT JOIN", "EXISTS", "IN (SELECT", "NOT (", " OR ", "BETWEEN", "GROUP BY", "LIMIT", "UNION", "SELECT *",
	"DELETE FROM", "ON DUPLICATE KEY", "REPLACE", "SET k =", "UNIQUE", "ON DELETE CASCADE", "ON UPDATE CASCADE", "getGeneratedKeys",
}

func (s *statistics) addApplication(app *application, p *plan) {
	s.applications++
	s.sources = append(s.sources, app.ddl(mysqlDialect)+app.java())
	for _, t := range p.Transactions {
		if !t.ReadOnly {
			s.local.add(t.Class == runtime.Local || t.Class == runtime.Commutative)
			s.guarded.add(t.Class == runtime.LocalGlobal)
		}
	}
}

func (s *statistics) addOperation(r history.Record) {
	s.operations++
	route, answered := r.Operation.Route, len(r.Answer.Rows) > 0
	if route.Transaction.ReadOnly {
		s.answered.add(answered)
		return
	}
	s.unshipped.add(route.Class != runtime.Global)
	if route.Class != runtime.Global {
		s.effective.add(answered)
	}
}

// check fails a run that had too few of the cases in which a mistake of the analysis would show.
func (s *statistics) check(t *testing.T) {
	t.Helper()
	for _, figure := range []struct {
		name    string
		share   share
		atLeast int
	}{
		{"writers that are local or commutative", s.local, 25},
		{"writers that are local/global", s.guarded, 5},
		{"writing operations that are not shipped", s.unshipped, 35},
		{"those of them that commit and find a row", s.effective, 25},
		{"reading operations that return a row", s.answered, 40},
	} {
		t.Logf("%s: %s", figure.name, figure.share)
		if figure.share.percent() < figure.atLeast {
			t.Errorf("the run shows little: it needs %d%% of %s", figure.atLeast, figure.name)
		}
	}
	for _, construct := range constructs {
		if !slices.ContainsFunc(s.sources, func(source string) bool { return strings.Contains(source, construct) }) {
			t.Errorf("no application that ran has %q", construct)
		}
	}
}
