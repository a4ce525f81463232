package runtime_test

import (
	"fmt"
	"strings"
	"testing"

	"elia/runtime"
)

const (
	browse = iota
	view
	transfer
	restock
	report
)

var table = runtime.Table{Servers: 3, Transactions: []runtime.Transaction{
	browse: {Name: "browse", Class: runtime.Commutative},
	view:   {Name: "view", Class: runtime.Local, Key: &runtime.Input{Name: "id"}},
	transfer: {
		Name: "transfer", Class: runtime.LocalGlobal,
		Key: &runtime.Input{Name: "from"}, Guard: []runtime.Input{{Name: "to"}, {Name: "agent"}},
	},
	restock: {Name: "restock", Class: runtime.Global, Key: &runtime.Input{Name: "item"}},
	report:  {Name: "report", Class: runtime.Global},
}}

func TestRoute(t *testing.T) {
	for _, c := range []struct {
		transaction int
		values      []int64
		class       runtime.Class
		server      runtime.Server
	}{
		{browse, nil, runtime.Commutative, runtime.AnyServer},
		{view, []int64{5}, runtime.Local, 2},
		{transfer, []int64{1, 4, -2}, runtime.Local, 1},
		{transfer, []int64{1, 2, 4}, runtime.Global, 1},
		{transfer, []int64{1, 4, 2}, runtime.Global, 1},
		{transfer, []int64{0, 1, 1}, runtime.Global, 0},
		{restock, []int64{7}, runtime.Global, 1},
		{report, nil, runtime.Global, runtime.AnyServer},
	} {
		var keys []runtime.Key
		for _, value := range c.values {
			keys = append(keys, runtime.Int(value))
		}
		want := runtime.Route{Transaction: &table.Transactions[c.transaction], Class: c.class, Server: c.server}
		if got := table.Route(c.transaction, keys...); got != want {
			t.Errorf("%s%v is %v on %d, want %v on %d", want.Transaction.Name, c.values, got.Class, got.Server, c.class, c.server)
		}
	}
}

func TestRouteDoesNotAllocate(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { table.Route(transfer, runtime.Int(1), runtime.Int(4), runtime.Uint(7)) }); n != 0 {
		t.Errorf("Route allocates %v times", n)
	}
}

func TestMistakesPanicWithTheirCause(t *testing.T) {
	for want, mistake := range map[string]func(){
		"no transaction -1":            func() { table.Route(-1) },
		"no transaction 5":             func() { table.Route(5) },
		"for transfer: got 1, want 3":  func() { table.Route(transfer, runtime.Null()) },
		"for browse: got 1, want 0":    func() { table.Route(browse, runtime.Null()) },
		"cannot route over 0 servers":  func() { runtime.Int(1).Server(0) },
		"cannot route over -1 servers": func() { runtime.Int(1).Server(-1) },
	} {
		t.Run(want, func(t *testing.T) {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got the panic %q", got)
				}
			}()
			mistake()
		})
	}
}

func TestNamesAreThoseOfAPlan(t *testing.T) {
	got := fmt.Sprint(
		runtime.Commutative, runtime.Local, runtime.LocalGlobal, runtime.Global, runtime.Class(9),
		runtime.ByInteger, runtime.ByText, runtime.ByUnicodeText, runtime.ByBytes, runtime.Routing(9))
	if want := "commutative local local/global global Class(9) integer text unicode-text bytes Routing(9)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
