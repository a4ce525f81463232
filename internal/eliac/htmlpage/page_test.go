package htmlpage

import (
	"slices"
	"testing"

	"elia/internal/eliac/explain"
)

func TestOnlyWholeNamesBecomeLinks(t *testing.T) {
	var nodes []*node
	for _, name := range []string{"A.get", "A.getAll", "B.put(int)", "B.put(int, long)", "web/my page.jsp"} {
		nodes = append(nodes, &node{Explanation: explain.Explanation{Name: name}})
	}
	var got string
	for _, s := range newNameIndex(nodes).link("A.getAll, XA.get, p.A.get, A.gets, B.put, B.put(int, long) and web/my page.jsp meet A.get.") {
		if s.Node != nil {
			s.Text = "[" + s.Node.Name + "]"
		}
		got += s.Text
	}
	if got != "[A.getAll], XA.get, p.A.get, A.gets, B.put, [B.put(int, long)] and [web/my page.jsp] meet [A.get]." {
		t.Error(got)
	}
}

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
