package releases

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"elia/internal/testkit/programtest"
)

// An effect is what one kind of write does to one subject.
type effect struct {
	kind    string
	subject int
}

// A snapshot counts how often one database shows each effect.
type snapshot map[effect]int

var effectQueries = map[string]string{
	"view":  fmt.Sprint("SELECT id, views FROM item WHERE id < ", rows),
	"count": "SELECT id, unsigned_value FROM sample",
	"pay":   "SELECT broker, COUNT(*) FROM payment GROUP BY broker",
	// A trigger writes these rows, and no key would stop a second one.
	"add": fmt.Sprint("SELECT item, COUNT(*) FROM price_change WHERE item >= ", rows, " GROUP BY item"),
}

func (c *cluster) snapshot(s *server) snapshot {
	c.t.Helper()
	found := snapshot{}
	for kind := range effectQueries {
		check(c.t, found.read(s.db, kind))
	}
	return found
}

func (s snapshot) read(db *sql.DB, kind string) error {
	result, err := db.Query(effectQueries[kind])
	if err != nil {
		return err
	}
	defer result.Close()
	for result.Next() {
		var subject, n int
		if err := result.Scan(&subject, &n); err != nil {
			return err
		}
		s[effect{kind, subject}] = n
	}
	return result.Err()
}

// home returns the server that must have an effect, and whether all others must too.
func (e effect) home() (server int, shipped bool) {
	return e.subject % servers, e.kind == "add" || e.kind == "pay" && e.subject%servers != e.subject/servers%servers
}

// outages has the starts of the failures that a stopped server may cause: a lost connection, which has no
// number or the driver's own, and the gateway's errors for a server that is out of reach.
var outages = []string{"0 java.sql.", "-1 java.sql.", "9007 ", "9008 ", "9009 "}

// audit compares the databases with what the clients were told.
func audit(attempts []attempt, snapshots []snapshot) error {
	least, most := map[effect]int{}, map[effect]int{}
	for _, a := range attempts {
		outage := a.failure == ""
		for _, start := range outages {
			outage = outage || strings.HasPrefix(a.failure, start)
		}
		e := effect{a.kind, a.subject}
		switch {
		case a.kind == "stale":
			return fmt.Errorf("client %d read less in row %d than it knew to be there", a.client, a.subject)
		case !outage:
			return fmt.Errorf("%s of client %d was refused: %s", a.kind, a.client, a.failure)
		case effectQueries[a.kind] == "", strings.HasPrefix(a.failure, "9008 "):
		case a.failure == "":
			least[e]++
			most[e]++
		default:
			most[e]++
		}
	}
	for _, found := range snapshots {
		for e := range found {
			most[e] += 0 // so that an effect which nobody asked for is looked at too
		}
	}
	for e := range most {
		home, shipped := e.home()
		n := snapshots[home][e]
		if n < least[e] || n > most[e] {
			return fmt.Errorf("server %d has %s %d %d times, and the clients know of %d to %d", home, e.kind, e.subject, n, least[e], most[e])
		}
		for server, found := range snapshots {
			if server != home && (shipped && found[e] != n || !shipped && found[e] != 0) {
				return fmt.Errorf("server %d has %s %d %d times, and its home has it %d times", server, e.kind, e.subject, found[e], n)
			}
		}
	}
	return nil
}

// finish stops the loads, and audits the databases once they have applied all turns.
func (c *cluster) finish() {
	c.t.Helper()
	for _, l := range c.loads {
		if !l.stopped {
			c.stopLoad(l)
		}
	}
	attempts, failed := c.attempts(), 0
	programtest.Eventually(c.t, func() error {
		return audit(attempts, []snapshot{c.snapshot(c.servers[0]), c.snapshot(c.servers[1]), c.snapshot(c.servers[2])})
	})
	for _, a := range attempts {
		failed += min(len(a.failure), 1)
	}
	c.t.Logf("%d operations were acknowledged and none is lost; %d attempts met a stopped server", len(attempts)-failed, failed)
}

func TestAuditFindsEachKindOfDamage(t *testing.T) {
	view, local, global := effect{"view", 1}, effect{"pay", 4}, effect{"add", 30}
	for want, damage := range map[string]func([]attempt, []snapshot){
		"":                                   func([]attempt, []snapshot) {},
		"server 1 has view 1 0 times":        func(_ []attempt, s []snapshot) { s[1][view] = 0 },
		"server 1 has view 1 3 times":        func(_ []attempt, s []snapshot) { s[1][view] = 3 },
		"server 1 has view 1 2 times":        func(a []attempt, _ []snapshot) { a[1].failure = "9008 out of reach" },
		"server 2 has pay 4 1 times":         func(_ []attempt, s []snapshot) { s[2][local] = 1 },
		"server 2 has add 30 0 times":        func(_ []attempt, s []snapshot) { delete(s[2], global) },
		"server 0 has count 3 1 times":       func(_ []attempt, s []snapshot) { s[0][effect{"count", 3}] = 1 },
		"view of client 0 was refused: 9002": func(a []attempt, _ []snapshot) { a[1].failure = "9002 another plan" },
		"client 0 read less":                 func(a []attempt, _ []snapshot) { a[0].kind = "stale" },
	} {
		attempts := []attempt{{kind: "view", subject: 1}, {kind: "view", subject: 1, failure: "9009 unconfirmed"}, {kind: "pay", subject: 4}, {kind: "add", subject: 30}}
		snapshots := []snapshot{{global: 1}, {view: 2, local: 1, global: 1}, {global: 1}}
		damage(attempts, snapshots)
		if err := audit(attempts, snapshots); (err == nil) != (want == "") || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
