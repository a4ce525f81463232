package htmlpage

import (
	"slices"
	"testing"

	"elia/internal/eliac/explain"
)

func TestLabelsTellTransactionsApart(t *testing.T) {
	var nodes []*node
	for _, name := range []string{
		"TPCW_Database.doBuyConfirm(int,String)", "TPCW_Database.doBuyConfirm(int,String,long)", "A.b",
		"one.of.two.long.packages.with.Class.method", "two.of.two.long.packages.with.Class.method",
	} {
		nodes = append(nodes, &node{Explanation: explain.Explanation{Name: name}})
	}
	var got []string
	for _, n := range layOut(nodes).Nodes {
		got = append(got, n.Label)
	}
	want := []string{
		"TPCW_Database.doBuyConfirm(…) #1", "TPCW_Database.doBuyConfirm(…) #2", "A.b",
		"…ng.packages.with.Class.method #1", "…ng.packages.with.Class.method #2",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
