package codegen

import (
	"fmt"
	"go/token"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"elia/optimizer"
)

func namesOf(t *testing.T, signatures ...string) []string {
	t.Helper()
	var verdicts []*optimizer.Verdict
	for _, signature := range signatures {
		verdicts = append(verdicts, verdict(signature, optimizer.Commutative))
	}
	names, err := functionNames(verdicts)
	if err != nil {
		t.Fatal(err)
	}
	return names
}

func TestFunctionNames(t *testing.T) {
	for signatures, want := range map[string]string{
		"shop.Carts.addItem(int)":                "CartsAddItem",
		"TPCW_Database.get_name(int)":            "TPCWDatabaseGetName",
		"用户.查找()":                                "X用户查找",
		"Dao.find(int) Dao.find(String,long)":    "DaoFind_Int DaoFind_StringLong",
		"shop.Dao.find(int) admin.Dao.find(int)": "DaoFind_Shop DaoFind_Admin",
	} {
		if got := strings.Join(namesOf(t, strings.Fields(signatures)...), " "); got != want {
			t.Errorf("%s: got %s, want %s", signatures, got, want)
		}
	}
}

func TestOneSignatureInTwoFolders(t *testing.T) {
	a, b := verdict("Dao.find()", optimizer.Local), verdict("Dao.find()", optimizer.Local)
	b.Transaction.Name += "#2"
	if names, err := functionNames([]*optimizer.Verdict{a, b}); err != nil || names[0] == names[1] {
		t.Errorf("got %q, %v; want two names", names, err)
	}
}

func TestNamesAreDistinctAndOutliveNewTransactions(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	word := func() string { return pick("a", "A", "_", "$", "字") + pick("", "b", "B", "_b", "1", "table") }
	for range 300 {
		var signatures []string
		for range 12 {
			signatures = append(signatures, fmt.Sprintf("%s%s.%s(%s)", pick("", "p.", "int."), word(), word(), pick("", "int", "int[]", "P")))
		}
		slices.Sort(signatures)
		signatures = slices.Compact(signatures)

		names := namesOf(t, signatures...)
		for i, name := range names {
			if !token.IsIdentifier(name) || !token.IsExported(name) || name == tableName || slices.Index(names, name) != i {
				t.Fatalf("%q got the unusable name %q among %q", signatures[i], name, signatures)
			}
		}
		// The name of a transaction never passes to another, even when the new one clashes.
		for i, name := range namesOf(t, signatures[1:]...) {
			if owner := slices.Index(names, name); owner >= 0 && owner != i+1 {
				t.Fatalf("adding %q moved %s from %q to %q", signatures[0], name, signatures[i+1], signatures[owner])
			}
		}
		if got := namesOf(t, append([]string{"p.Other.method(int)"}, signatures...)...)[1:]; !slices.Equal(got, names) {
			t.Fatalf("an unrelated transaction changed %q to %q", names, got)
		}
	}
}
