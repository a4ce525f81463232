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
	if s.whole++; meets {
		s.part++
	}
}

func (s share) percent() int { return 100 * s.part / max(s.whole, 1) }

func (s share) String() string { return fmt.Sprintf("%d of %d (%d%%)", s.part, s.whole, s.percent()) }

// tally tells whether a run has tested anything.
type tally struct {
	applications, operations int
	// local and guarded are shares of the writing transactions.
	local, guarded share
	// unshipped is a share of the writing operations, and effective of those in turn.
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

func (c *tally) addApplication(app *application, p *plan) {
	c.applications++
	c.sources = append(c.sources, app.ddl(mysqlDialect)+app.java())
	for _, t := range p.Transactions {
		if !t.ReadOnly {
			c.local.add(t.Class == runtime.Local || t.Class == runtime.Commutative)
			c.guarded.add(t.Class == runtime.LocalGlobal)
		}
	}
}

func (c *tally) addOperation(r history.Record) {
	c.operations++
	route, answered := r.Operation.Route, len(r.Answer.Rows) > 0
	if route.Transaction.ReadOnly {
		c.answered.add(answered)
		return
	}
	if c.unshipped.add(route.Class != runtime.Global); route.Class != runtime.Global {
		c.effective.add(answered)
	}
}

// check fails a run that passed for want of anything to get wrong.
func (c *tally) check(t *testing.T) {
	t.Helper()
	for _, figure := range []struct {
		name    string
		share   share
		atLeast int
	}{
		{"writers that are local or commutative", c.local, 25},
		{"writers that are local/global", c.guarded, 5},
		{"writing operations that are not shipped", c.unshipped, 35},
		{"those of them that commit and find a row", c.effective, 25},
		{"reading operations that return a row", c.answered, 40},
	} {
		t.Logf("%s: %s", figure.name, figure.share)
		if figure.share.percent() < figure.atLeast {
			t.Errorf("the run shows little: it needs %d%% of %s", figure.atLeast, figure.name)
		}
	}
	for _, construct := range constructs {
		if !slices.ContainsFunc(c.sources, func(source string) bool { return strings.Contains(source, construct) }) {
			t.Errorf("no application that ran has %q", construct)
		}
	}
}
