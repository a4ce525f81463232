package main

import (
	"strings"
	"testing"
	"time"

	"elia/runtime"
	"elia/runtime/gateway"
)

func TestTheSumsReadAtAGlance(t *testing.T) {
	quick := gateway.Timing{Count: 2, SumSeconds: 0.0016, MaxSeconds: 0.001, Buckets: [19]uint64{2: 2}}
	slow := gateway.Timing{Count: 1, SumSeconds: 2.5, MaxSeconds: 2.5, Buckets: [19]uint64{14: 1}}
	server := func(number int, transactions ...gateway.TransactionStatus) serverStatus {
		return serverStatus{Status: gateway.Status{Server: number, Activity: &gateway.Activity{Transactions: transactions}}}
	}
	show := gateway.TransactionStatus{Name: "Carts.show", Operations: map[string]uint64{"local": 2}, Duration: quick}
	var text strings.Builder
	err := sumActivity([]serverStatus{
		server(0, show, gateway.TransactionStatus{Name: "Orders.place", Errors: map[string]uint64{"unavailable": 1, "database": 3}}),
		server(1, show, gateway.TransactionStatus{Name: "Orders.place", Operations: map[string]uint64{"global": 1}, Duration: slow, TokenWait: quick}),
		{Status: gateway.Status{Server: 2}},
	}).print(&text)
	const want = `
TRANSACTION   OPERATIONS  GLOBAL  MEAN   P99    MAX    TOKEN WAIT  ERRORS
Orders.place  1           1       2.5s   2.5s   2.5s   0.8ms       3 database, 1 unavailable
Carts.show    4           0       0.8ms  1.0ms  1.0ms  -           0

These sums have nothing from server 2.
`
	if err != nil || text.String() != want {
		t.Errorf("got %v and:%s", err, &text)
	}
}

func TestTheBestReportOfTheHolderCounts(t *testing.T) {
	named := &runtime.Holder{Server: 1, Turn: 5, Since: time.Now(), Transactions: []string{"buy"}}
	unnamed, ended := &runtime.Holder{Server: 1, Turn: 5}, &runtime.Holder{Server: 0, Turn: 3, Transactions: []string{"sell"}}
	for name, c := range map[string]struct {
		servers []gateway.Status
		want    *runtime.Holder
	}{
		"the holder is dead":        {[]gateway.Status{{Position: 4, Holder: unnamed}, {}, {Position: 4, Holder: named}}, named},
		"one is cut off":            {[]gateway.Status{{Position: 2, Holder: ended}, {Position: 5, Holding: true, Holder: named}}, named},
		"its holder has finished":   {[]gateway.Status{{Position: 3}, {Position: 2, Holder: ended}}, nil},
		"another has applied that":  {[]gateway.Status{{}, {Position: 2, Holder: ended}, {Position: 3}}, nil},
		"the holder cannot tell it": {[]gateway.Status{{Position: 4, Holder: unnamed}, {Position: 5, Holding: true}}, unnamed},
	} {
		var all []serverStatus
		for i, s := range c.servers {
			s.Server = i
			all = append(all, serverStatus{Status: s})
		}
		if got := holderOf(all); got != c.want {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}
