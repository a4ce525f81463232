package optimizer

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/analyzer/model"
	"elia/internal/testkit/modeltest"
	"elia/optimizer/internal/wcsp"
)

type app = []*model.Transaction

var tx = modeltest.Transaction

func mustOptimize(t *testing.T, transactions app, options Options) *Plan {
	t.Helper()
	plan, err := Optimize(transactions, options)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// describe gives each verdict as its class, then its key and guard.
func describe(plan *Plan) []string {
	var lines []string
	for _, v := range plan.Transactions {
		words := []string{v.Class.String()}
		if v.Key != nil {
			words = append(words, v.Key.Name)
		}
		for _, input := range v.Guard {
			words = append(words, input.Name)
		}
		lines = append(lines, strings.Join(words, " "))
	}
	return lines
}

func TestClasses(t *testing.T) {
	for name, c := range map[string]struct {
		app   app
		want  []string
		share float64
	}{
		"the online store of section 3.2": {app{
			tx("create", "insert carts id=cart", "read carts id=cart"),
			tx("add", "read items.stock id=item", "insert lines cart=cart item=item"),
			tx("order", "read lines cart=cart", "write items.stock"),
			tx("countries", "read countries.name"),
			tx("log", "insert audit id=new", "read audit id=new"),
		}, []string{"local cart", "local cart", "global cart", "commutative", "commutative"}, 0.2},
		"two readers call for a guard": {app{
			tx("bid", "insert bids user=user item=item"),
			tx("byItem", "read bids item=item"), tx("byUser", "read bids user=user"),
		}, []string{"local/global user item", "local item", "local user"}, 0.25},
		"a generated id routes to its maker": {app{
			tx("post", "insert posts id=new author=author"), tx("byId", "read posts id=id"),
		}, []string{"local", "local id"}, 0},
		"a reader of two rows has one key": {app{
			tx("deposit", "write accounts.v id=id"), tx("sum", "read accounts.v id=a|id=b"),
		}, []string{"global", "local"}, 0.5},
		"constants keep rows apart": {app{
			tx("edit", "write posts.body id=id kind=1"), tx("published", "read posts.body kind=2"),
		}, []string{"local id", "commutative"}, 0},
		"a constant is no key": {app{tx("count", "write counters.n id=1")}, []string{"global"}, 1},
		"unknown tables meet every table": {app{
			tx("set", "write a.v id=id"), tx("console", "read *"),
		}, []string{"global", "local"}, 0.5},
	} {
		t.Run(name, func(t *testing.T) {
			plan := mustOptimize(t, c.app, Options{Servers: 4})
			if diff := cmp.Diff(c.want, describe(plan)); diff != "" {
				t.Error(diff)
			}
			if plan.GlobalShare != c.share || !plan.Optimal || plan.Bound != c.share {
				t.Errorf("share %v, bound %v, optimal %v; want %v", plan.GlobalShare, plan.Bound, plan.Optimal, c.share)
			}
		})
	}
}

func TestEqualValuesOfDifferentRoutingsDoNotCover(t *testing.T) {
	set, get := tx("set", "write a.v text=name"), tx("get", "read a.v text=name")
	get.Inputs[0].Routing = model.ByUnicodeText
	if class := mustOptimize(t, app{set, get}, Options{Servers: 2}).Transactions[0].Class; class != Global {
		t.Errorf("the writer is %v", class)
	}
}

func TestDecimalWeightsTieExactly(t *testing.T) {
	// In floating point 0.1 + 0.2 > 0.3, and the two writers would win against the baseline.
	a, b, c := tx("a", "write a.v id=id"), tx("b", "write b.v id=id"), tx("c", "write c.v id=id")
	reader := tx("reader", "read a.v id=x", "read b.v id=x", "read c.v id=y")
	plan := mustOptimize(t, app{a, b, c, reader}, Options{
		Servers:  4,
		Weights:  map[*model.Transaction]float64{a: 0.1, b: 0.2, c: 0.3},
		Baseline: map[*model.Transaction]Choice{reader: {Key: &reader.Inputs[1]}},
	})
	if diff := cmp.Diff([]string{"global", "global", "local id", "local y"}, describe(plan)); diff != "" {
		t.Error(diff)
	}
}

func TestBaselineGuardWinsATie(t *testing.T) {
	w := tx("w", "insert t x=key y=first y=second")
	transactions := app{w, tx("byX", "read t x=x"), tx("byY", "read t y=y")}
	baseline := map[*model.Transaction]Choice{w: {Key: &w.Inputs[0], Guard: []*model.Input{&w.Inputs[2]}}}
	if got := describe(mustOptimize(t, transactions, Options{Servers: 2, Baseline: baseline}))[0]; got != "local/global key second" {
		t.Error(got)
	}
}

func TestHardestObstacleComesFirst(t *testing.T) {
	plan := mustOptimize(t, app{
		tx("set", "write a.v id=id"), tx("get", "read a.v id=id"),
		tx("two", "read a.v id=x", "read a.v id=y"), tx("scan", "read a.v"), tx("console", "read *"),
	}, Options{Servers: 4})
	var got []string
	for _, c := range plan.Transactions[0].Uncovered {
		got = append(got, fmt.Sprint(c.Other.Name, " ", c.Obstacle.Hopeless()))
	}
	if diff := cmp.Diff([]string{"console true", "scan true", "two true", "two true", "get false", "set false"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestUnusableOptions(t *testing.T) {
	only := tx("only", "read a")
	unusable := []Options{{Servers: 0}}
	for _, weight := range []float64{-1, 0, math.NaN(), math.Inf(1)} {
		unusable = append(unusable, Options{Servers: 1, Weights: map[*model.Transaction]float64{only: weight}})
	}
	for _, options := range unusable {
		_, err := Optimize(app{only}, options)
		if _, ok := errors.AsType[*model.InputError](err); !ok {
			t.Errorf("%+v: got %v", options, err)
		}
	}
}

func TestRingIsSolvedWithoutBranching(t *testing.T) {
	const tables = 1000
	var ring app
	for i := range tables {
		ring = append(ring,
			tx(fmt.Sprint("set", i), fmt.Sprintf("write t%d.v id=id", i)),
			tx(fmt.Sprint("get", i), fmt.Sprintf("read t%d.v id=a", i), fmt.Sprintf("read t%d.v id=b", (i+1)%tables)))
	}
	plan, err := optimize(ring, Options{Servers: 4}, wcsp.Limits{Entries: defaultLimits.Entries})
	if err != nil || !plan.Optimal || plan.GlobalShare != 0.25 {
		t.Errorf("share %v, optimal %v, error %v", plan.GlobalShare, plan.Optimal, err)
	}
}

func TestHotTableIsSolved(t *testing.T) {
	var hot app
	for i := range 150 {
		hot = append(hot,
			tx(fmt.Sprint("set", i), fmt.Sprintf("write t.v shop=shop%d id=id%[1]d", i)),
			tx(fmt.Sprint("get", i), "read t.v id=id shop=shop"))
	}
	if plan := mustOptimize(t, hot, Options{Servers: 4}); !plan.Optimal || plan.GlobalShare != 0 {
		t.Errorf("share %v, optimal %v", plan.GlobalShare, plan.Optimal)
	}
}

// independentSetApp returns an application that is as hard as finding a largest independent set.
func independentSetApp(tables int) app {
	random := rand.New(rand.NewPCG(1, 2))
	var transactions app
	for i := range tables {
		transactions = append(transactions, tx(fmt.Sprint("set", i), fmt.Sprintf("write t%d.v id=id", i)))
		for j := range 4 {
			transactions = append(transactions, tx(fmt.Sprint("get", i, "_", j),
				fmt.Sprintf("read t%d.v id=a", i), fmt.Sprintf("read t%d.v id=b", (i+1+random.IntN(tables-1))%tables)))
		}
	}
	return transactions
}

func TestStoppedSearchSaysSoAndKeepsUpWithTheBaseline(t *testing.T) {
	transactions := independentSetApp(30)
	best := mustOptimize(t, transactions, Options{Servers: 4})
	lowLimits := wcsp.Limits{Entries: 100}
	plan, _ := optimize(transactions, Options{Servers: 4}, lowLimits)
	if !best.Optimal || plan.Optimal || len(plan.Diagnostics) != 1 || plan.Diagnostics[0].Code != model.SearchStopped {
		t.Fatalf("optimal %v and %v, diagnostics %v", best.Optimal, plan.Optimal, plan.Diagnostics)
	}
	if plan.Bound > best.Cost || plan.Cost <= best.Cost {
		t.Errorf("bound %v, optimum %v, cost %v", plan.Bound, best.Cost, plan.Cost)
	}
	baseline := map[*model.Transaction]Choice{}
	for _, v := range best.Transactions {
		baseline[v.Transaction] = Choice{Key: v.Key}
	}
	if plan, _ = optimize(transactions, Options{Servers: 4, Baseline: baseline}, lowLimits); plan.Cost != best.Cost {
		t.Errorf("cost %v, but the baseline has %v", plan.Cost, best.Cost)
	}
}

func TestTooManyGuardsAreNotCalledOptimal(t *testing.T) {
	insert, transactions := "insert t", app{nil}
	for i := range 9 {
		insert += fmt.Sprintf(" a%d=a%[1]d b%[1]d=b%[1]d", i)
		transactions = append(transactions, tx(fmt.Sprint("get", i), fmt.Sprintf("read t a%d=a b%[1]d=b", i)))
	}
	transactions[0] = tx("put", insert)
	plan := mustOptimize(t, transactions, Options{Servers: 2})
	if plan.Optimal || plan.Bound != 0 || len(plan.Transactions[0].Guard) != 8 {
		t.Errorf("optimal %v, bound %v, plan %v", plan.Optimal, plan.Bound, describe(plan))
	}
}

func BenchmarkWholeBudget(b *testing.B) {
	transactions := independentSetApp(200)
	for b.Loop() {
		if plan, _ := Optimize(transactions, Options{Servers: 4}); plan.Optimal {
			b.Fatal("the search did not use up its budget")
		}
	}
}
