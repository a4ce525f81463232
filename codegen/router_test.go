package codegen

import (
	"flag"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/optimizer"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func generate(t *testing.T, plan *optimizer.Plan, name string) string {
	t.Helper()
	files, err := Router(plan, Options{Package: name})
	if err != nil {
		t.Fatal(err)
	}
	if len(files) != 1 {
		t.Fatalf("got %d files, want only router.go", len(files))
	}
	return string(files["router.go"])
}

func TestGolden(t *testing.T) {
	for name, plan := range map[string]*optimizer.Plan{"shop": shopPlan(), "awkward": awkwardPlan()} {
		t.Run(name, func(t *testing.T) {
			got, path := generate(t, plan, name), "testdata/"+name+".golden"
			if *update {
				if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			want, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(string(want), got); diff != "" {
				t.Errorf("-want +got (-update accepts it):\n%s", diff)
			}
			if formatted, err := format.Source([]byte(got)); err != nil || string(formatted) != got {
				t.Errorf("gofmt would change the router: %v", err)
			}
		})
	}
}

func TestInputNamesStayText(t *testing.T) {
	plan := awkwardPlan()
	source := generate(t, plan, "router")
	file, err := parser.ParseFile(token.NewFileSet(), "router.go", source, parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	if !ast.IsGenerated(file) {
		t.Error("tools would not see that the file is generated")
	}
	// Beside the functions there are the imports, Servers and Table.
	if got, want := len(file.Decls), len(plan.Transactions)+3; got != want {
		t.Errorf("got %d declarations, want %d", got, want)
	}
	for _, name := range awkwardInputs {
		for _, place := range []string{"parameter ", "{Name: "} {
			if want := place + strconv.Quote(name); !strings.Contains(source, want) {
				t.Errorf("the router lacks %s", want)
			}
		}
	}
}

func TestInvalidPackageNames(t *testing.T) {
	for _, name := range []string{"", "_", "main", "init", "documentation", "func", "my-router", "1st", "a.b", "a/b", "a\nb"} {
		if _, err := Router(shopPlan(), Options{Package: name}); err == nil || !strings.Contains(err.Error(), strconv.Quote(name)) {
			t.Errorf("package %q: got the error %v, want one that names it", name, err)
		}
	}
}

func TestInvalidPlans(t *testing.T) {
	for want, spoil := range map[string]func(*optimizer.Plan){
		"cannot route over 0 servers":                   func(p *optimizer.Plan) { p.Servers = 0 },
		`input "cartId" has the unknown routing ""`:     func(p *optimizer.Plan) { p.Transactions[2].Key.Routing = "" },
		"the plan lists shop.Catalog.countries() twice": func(p *optimizer.Plan) { p.Transactions[1] = p.Transactions[0] },
	} {
		plan := shopPlan()
		spoil(plan)
		if _, err := Router(plan, Options{Package: "router"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}
