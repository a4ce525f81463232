package report

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gopkg.in/yaml.v3"

	"elia/analyzer/model"
	"elia/internal/testkit/modeltest"
	"elia/optimizer"
)

var tx = modeltest.Transaction

func analyze(t *testing.T, transactions ...*model.Transaction) Analysis {
	t.Helper()
	plan, err := optimizer.Optimize(transactions, optimizer.Options{Servers: 4})
	if err != nil {
		t.Fatal(err)
	}
	return Analysis{&model.Application{Transactions: transactions}, plan}
}

func TestText(t *testing.T) {
	a := analyze(t,
		tx("bid", "insert bids user=user item=item"), tx("byItem", "read bids item=item"), tx("byUser", "read bids user=user"),
		tx("deposit", "write accounts.v id=id"), tx("sum", "read accounts.v id=a", "read accounts.v id=b"),
		tx("close", "write tickets.state id=id"), tx("open", "read tickets.state"), tx("count", "write totals.n"),
		tx("post", "insert posts id=new"), tx("show", "read posts id=id"), tx("log", "insert audit"), tx("list", "read lands"))
	a.Application.Skipped = []model.Skipped{{Name: "Tool.main", Position: model.Position{File: "Tool.java", Line: 3}, Reason: "offline tool"}}
	a.Application.Diagnostics = []model.Diagnostic{
		{Severity: model.Warning, Code: model.UnknownSQL, Position: model.Position{File: "A.java", Line: 7}, Message: "\x1b[2Jtwo\nlines\u202e"},
	}
	a.Application.Coverage = model.Coverage{Sites: 58, Resolved: 57}
	const want = `TRANSACTION  CLASS         KEY          REASON
bid          local/global  user + item  byItem reads bids rows by another key (byItem.java:2)
byItem       local         item         reads bids where bid wrote
byUser       local         user         reads bids where bid wrote
deposit      global        -            sum reads accounts.v by several keys (sum.java:2)
sum          local         -            reads only what every server has
close        global        -            open reads tickets.state by no shared key (open.java:2)
open         local         -            reads only what every server has
count        global        -            writes totals.n by no input (count.java:2)
post         local         -            its rows are found by the ids that it generates
show         local         id           reads posts where post wrote
log          commutative   -            nothing reads what it writes
list         commutative   -            nothing writes what it reads

Expected global share: 31.2% on 4 servers (2 commutative, 6 local, 1 local/global, 3 global).
SQL call sites resolved: 57 of 58 (98.3%).

Skipped:
  Tool.java:3: Tool.main: offline tool

Diagnostics:
  A.java:7: warning: [2Jtwo lines [unknown-sql]
`
	if diff := cmp.Diff(want, string(a.Text(Terminal{Columns: 100}))); diff != "" {
		t.Error(diff)
	}
}

func TestTextFitsWithoutCuttingNames(t *testing.T) {
	long, key := "warehouse.Inventory.restockFromSupplier(int,String)", "request.customer.identifier"
	a := analyze(t, tx(long, "write 库存.数量 id="+key), tx("库存查询", "read 库存.数量 id=id"), tx("b", "write t.v"))
	for columns := len(long) + 6; columns < 160; columns++ {
		text := string(a.Text(Terminal{Columns: columns}))
		if !strings.Contains(text, long) || !strings.Contains(text, key) {
			t.Fatalf("a name is cut in\n%s", text)
		}
		for line := range strings.Lines(text) {
			if displayWidth(line)-1 > columns && len(strings.Fields(line)) > 1 {
				t.Fatalf("wider than %d columns:\n%s", columns, text)
			}
		}
	}
}

func TestJSONAndYAMLHoldTheSameFields(t *testing.T) {
	a := analyze(t, tx("log", "insert audit user=user"))
	const want = `{"version": 1, "servers": 4, "global_share": 0, "optimal": true, "cost": 0, "bound": 0, "coverage": {"sites": 0, "resolved": 0},
		"transactions": [{"name": "log", "method": "log", "signature": "app.log()", "file": "log.java", "line": 1,
			"class": "commutative", "key": null, "routing": null, "guard": [], "read_only": false, "weight": 1,
			"reason": "nothing reads what it writes", "cause": null, "reads": [],
			"writes": [{"table": "audit", "columns": [], "existence": true, "condition": "user = user", "file": "log.java", "line": 2}]}],
		"skipped": [], "diagnostics": []}`
	decode := func(text []byte, err error) (tree any) {
		if err != nil || yaml.Unmarshal(text, &tree) != nil {
			t.Fatalf("%v:\n%s", err, text)
		}
		return tree
	}
	wanted := decode([]byte(strings.ReplaceAll(want, "\t", " ")), nil)
	if diff := cmp.Diff(wanted, decode(a.JSON())) + cmp.Diff(wanted, decode(a.YAML())); diff != "" {
		t.Error(diff)
	}
	if text, _ := a.JSON(); !json.Valid(text) {
		t.Errorf("not JSON:\n%s", text)
	}
}

func TestGitHubEscapes(t *testing.T) {
	check := Check{Analysis: analyze(t, tx("a", "read t")), Baseline: "lock", Findings: []Finding{{
		Rule: "new-global", Name: "A$B.c(int)", Message: "100% bad\n::warning::no",
		Position: model.Position{File: "a,b:c.java", Line: 3},
		Related:  []Related{{model.Position{File: "B.java", Line: 4}, "here"}},
	}}}
	const want = "::error file=app/a%2Cb%3Ac.java,line=3,title=eliac new-global::" +
		"100%25 bad%0A::warning::no%0Aapp/B.java:4: here%0ATo accept it: --accept 'A$B.c(int)'\n1 regression against lock.\n"
	if diff := cmp.Diff(want, string(check.GitHub("app"))); diff != "" {
		t.Error(diff)
	}
}

func TestCheckShowsTheDiagnosticBehindAFinding(t *testing.T) {
	at := model.Position{File: "A.java", Line: 3}
	check := Check{Analysis: analyze(t, tx("a", "read t")), Findings: []Finding{{Position: at}}}
	check.Application.Diagnostics = []model.Diagnostic{
		{Code: model.UnknownColumn, Position: at, Message: "a typo"},
		{Code: model.UnknownColumn, Position: model.Position{File: "B.java", Line: 3}, Message: "unrelated"},
	}
	if text := string(check.Text(Terminal{Columns: 100})); !strings.Contains(text, "Not analysed: A.java:3: a typo") || strings.Contains(text, "unrelated") {
		t.Error(text)
	}
}
