package baseline

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/analyzer/model"
	"elia/internal/lockfile"
	"elia/internal/testkit/modeltest"
	"elia/optimizer"
)

// sources is an application: transactions as "name: statement; statement".
type sources []string

func (s sources) with(more ...string) sources { return slices.Concat(s, more) }

func (s sources) plan(t *testing.T, lock *lockfile.Lock, servers int) *optimizer.Plan {
	t.Helper()
	var transactions []*model.Transaction
	for _, line := range s {
		name, statements, _ := strings.Cut(line, ":")
		transactions = append(transactions, modeltest.Transaction(name, strings.Split(statements, ";")...))
	}
	options := optimizer.Options{Servers: servers}
	if lock != nil {
		options.Baseline = Choices(lock, transactions)
	}
	plan, err := optimizer.Optimize(transactions, options)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func encode(t *testing.T, lock *lockfile.Lock) string {
	t.Helper()
	content, err := lock.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func read(t *testing.T, content string) (*lockfile.Lock, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile(lockfile.FileName, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return lockfile.Read(lockfile.FileName)
}

// lock goes through the file, so that the tests show that it holds enough.
func (s sources) lock(t *testing.T) *lockfile.Lock {
	t.Helper()
	lock, err := read(t, encode(t, New(s.plan(t, nil, 4))))
	if err != nil {
		t.Fatal(err)
	}
	return lock
}

func findings(lock *lockfile.Lock, plan *optimizer.Plan) (lines []string) {
	all, _ := Compare(lock, plan)
	for _, f := range all {
		lines = append(lines, fmt.Sprint(f.Rule, " ", f.Name, " ", f.Position))
	}
	return lines
}

var (
	notes = sources{"set: write notes.body owner=owner id=id", "get: read notes.body owner=owner"}
	bids  = sources{"bid: insert bids user=user item=item shop=shop", "byItem: read bids item=item", "byUser: read bids user=user"}
	posts = sources{"edit: write posts.body id=id kind=1", "draft: read posts.body id=id", "published: read posts.body kind=2"}
)

func TestCompare(t *testing.T) {
	for name, c := range map[string]struct {
		before, after sources
		want          []string
	}{
		"nothing changed":         {slices.Concat(notes, bids, posts), slices.Concat(posts, bids, notes), nil},
		"moved lines":             {notes, sources{notes[1], "set: read other; write notes.body id=id owner=owner"}, nil},
		"renamed parameters":      {notes, sources{"set: write notes.body id=n owner=who", "get: read notes.body owner=me"}, nil},
		"renamed guard":           {bids, sources{"bid: insert bids item=i user=u shop=s", bids[1], bids[2]}, nil},
		"renamed writer":          {notes, sources{"put: write notes.body owner=owner id=id", notes[1]}, nil},
		"renamed key on a tie":    {notes, sources{"set: write notes.body id=n owner=who"}, nil},
		"renamed writer on a tie": {notes, sources{"put: write notes.body id=id owner=owner"}, nil},
		"swapped parameter names": {notes, sources{"set: write notes.body id=owner owner=id"}, nil},
		"a guard is dropped":      {bids, bids[:2], nil},
		"global improves":         {notes.with("all: read notes.body"), notes, nil},
		"global is removed":       {notes.with("all: read notes.body"), notes[1:], nil},
		"a new local reader":      {notes, notes.with("one: read notes.body id=id owner=owner"), nil},
		"a new reader apart":      {posts, posts.with("spam: read posts.body kind=3"), nil},
		"a reader apart outlives": {posts, posts[2:], nil},
		"commutative turns local": {notes[1:], notes, nil},
		"a log gains a key":       {sources{"log: insert audit id=new owner=owner"}, notes.with("log: insert audit id=new owner=owner; read notes.body owner=owner"), nil},

		"a new global":       {notes, notes.with("count: read other; write counters.n"), []string{"new-global count count.java:3"}},
		"a new local/global": {bids[1:], bids, []string{"new-local-global bid bid.java:2"}},
		"a new reader of all rows": {notes, notes.with("all: read other; read notes.body"),
			[]string{"class-worsened set all.java:3", "rows-misplaced set all.java:3"}},
		"an old reader loses its condition": {notes.with("all: read notes.body owner=o"), notes.with("all: read notes.body"),
			[]string{"class-worsened set all.java:2", "rows-misplaced set all.java:2"}},
		"unknown SQL": {notes, notes.with("all: read notes.body", "console: read *"),
			[]string{"class-worsened set console.java:2", "rows-misplaced set console.java:2"}},
		"the writer gains a write": {notes.with("top: read totals.n"), sources{notes[0] + "; write totals.n owner=owner", notes[1], "top: read totals.n"},
			[]string{"class-worsened set set.java:3"}},
		"a guard appears": {bids[:2], bids, []string{"class-worsened bid byUser.java:2", "rows-misplaced bid byUser.java:2"}},
		"a guard grows": {bids.with("byShop: read other"), bids.with("byShop: read bids shop=shop"),
			[]string{"guard-changed bid byShop.java:2", "rows-misplaced bid byShop.java:2"}},
		"a guard changes": {bids, bids[:2].with("byShop: read bids shop=shop"),
			[]string{"guard-changed bid byShop.java:2", "rows-misplaced bid byShop.java:2"}},
		"the key moves to another column": {notes, sources{notes[0], "get: read notes.body id=id"}, []string{"rows-misplaced set get.java:2"}},
		"the key keeps only its name":     {sources{"set: write t.v x=id"}, sources{"set: write t.v y=id"}, []string{"rows-misplaced set set.java:2"}},
		"the only writer is removed":      {notes, notes[1:], []string{"rows-misplaced set get.java:2"}},
		"a scattered log gains a reader": {sources{"log: insert audit id=new user=user"},
			sources{"log: insert audit id=new user=user", "trail: read audit user=user"}, []string{"rows-misplaced log trail.java:2"}},
		"the placing column becomes mutable": {notes,
			sources{"set: write notes.body id=id", "get: read notes.body", "give: read other; write notes.owner id=id"},
			[]string{"class-worsened set give.java:3", "rows-misplaced set give.java:3"}},
	} {
		t.Run(name, func(t *testing.T) {
			lock := c.before.lock(t)
			plan := c.after.plan(t, lock, 4)
			if diff := cmp.Diff(c.want, findings(lock, plan)); diff != "" {
				t.Error(diff)
			}
			updated := New(plan)
			if left, changes := Compare(updated, c.after.plan(t, updated, 4)); len(left)+len(changes) > 0 {
				t.Errorf("after an update: %v, %v", left, changes)
			}
		})
	}
}

func TestAnotherRoutingMisplacesRows(t *testing.T) {
	app := sources{"set: write t.v text=name"}
	lock, plan := app.lock(t), app.plan(t, nil, 4)
	plan.Transactions[0].Key.Routing = model.ByUnicodeText
	if found, _ := Compare(lock, plan); len(found) != 1 || !strings.Contains(found[0].Message, "routed as unicode-text instead of text") {
		t.Errorf("got %v", found)
	}
}

func TestAcceptTakesOnlyWhatIsNamed(t *testing.T) {
	lock := notes.lock(t)
	plan := notes.with("all: read notes.body", "count: write counters.n").plan(t, lock, 8)
	before := encode(t, lock)
	if _, err := Accept(lock, plan, []string{"set", "get"}); err == nil || encode(t, lock) != before {
		t.Fatalf("get has no finding, but the error is %v and the lock is\n%s", err, encode(t, lock))
	}
	for _, step := range []struct {
		name string
		left []string
	}{
		{"set", []string{"servers-changed servers elia.lock.yaml:32", "new-global count count.java:2"}},
		{"servers", []string{"new-global count count.java:2"}},
		{"app.count", nil},
	} {
		if accepted, err := Accept(lock, plan, []string{step.name}); err != nil || len(accepted) == 0 {
			t.Fatalf("%s: accepted %v, error %v", step.name, accepted, err)
		}
		if diff := cmp.Diff(step.left, findings(lock, plan)); diff != "" {
			t.Errorf("%s: %s", step.name, diff)
		}
	}
	if strings.Contains(encode(t, lock), "app.all") {
		t.Error("a transaction that nobody accepted is in the lock")
	}
}

func TestEntriesFollowNamesAndSignatures(t *testing.T) {
	app := sources{"count: write counters.n"}
	for _, change := range [][2]string{{"count()", "app.count()"}, {"count", "other.count()"}, {"count(int)", "app.count(int)"}} {
		plan := app.plan(t, nil, 4)
		plan.Transactions[0].Transaction.Name, plan.Transactions[0].Transaction.Signature = change[0], change[1]
		if got := findings(app.lock(t), plan); got != nil {
			t.Errorf("%v: %v", change, got)
		}
	}
}

func TestARenamedClassKeepsItsEntries(t *testing.T) {
	app := sources{"Old.count: write counters.n", "Old.list: read other"}
	for _, c := range []struct {
		after sources
		want  []string
	}{
		{sources{"New.count: write counters.n", "New.list: read other"}, nil},
		{sources{"New.count: write totals.n", app[1]}, []string{"new-global New.count New.count.java:2"}},
		{sources{"New.sum: write totals.n"}, []string{"new-global New.sum New.sum.java:2"}},
	} {
		lock := app.lock(t)
		if diff := cmp.Diff(c.want, findings(lock, c.after.plan(t, lock, 4))); diff != "" {
			t.Errorf("%q: %s", c.after, diff)
		}
	}
}

func TestEveryMisplacedTableIsNamed(t *testing.T) {
	app := sources{"set: write a.v id=id; write b.v id=id"}
	lock := app.lock(t)
	found, _ := Compare(lock, app.with("all: read a.v; read b.v").plan(t, lock, 4))
	if last := found[len(found)-1]; len(last.Related) != 1 || !strings.Contains(last.Related[0].Message, "all also misses b.v") {
		t.Errorf("got %v", last)
	}
}
