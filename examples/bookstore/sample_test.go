package bookstore

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/analyzer"
	"elia/codegen"
	"elia/internal/eliac/baseline"
	"elia/internal/eliac/config"
	"elia/internal/lockfile"
	"elia/optimizer"
)

// These tests hold the package to the sample that it copies.

const sample = "../../testdata/bookstore"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return string(content)
}

func TestRouterAndMixFollowTheSample(t *testing.T) {
	settings, err := config.Read(filepath.Join(sample, config.FileName), sample)
	must(t, err)
	application, err := analyzer.Analyze(analyzer.Options{Dir: sample, Schema: []string{settings.Schema[0].Path}})
	must(t, err)
	weights, err := settings.Weights(application.Transactions)
	must(t, err)
	lock, err := lockfile.Read(filepath.Join(sample, lockfile.FileName))
	must(t, err)
	plan, err := optimizer.Optimize(application.Transactions, optimizer.Options{
		Servers: settings.Servers, Objective: settings.Objective, Weights: weights, Baseline: baseline.Choices(lock, application.Transactions),
	})
	must(t, err)
	files, err := codegen.Router(plan, codegen.Options{Package: "router"})
	must(t, err)
	for name, content := range files {
		if diff := cmp.Diff(string(content), read(t, "router", name)); diff != "" {
			t.Errorf("the router is stale; run eliac generate testdata/bookstore -o examples/bookstore/router\n%s", diff)
		}
	}

	want, got := map[string]float64{}, map[string]float64{}
	for _, transaction := range application.Transactions {
		want[transaction.Name] = weights[transaction]
	}
	for _, step := range mix {
		got[step.choose(NewShopper(0, SQLite, nil)).Route.Transaction.Name] += float64(step.weight)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("the mix differs from elia.yaml:\n%s", diff)
	}
}

func TestStatementsAreTheJavas(t *testing.T) {
	var java string
	for _, class := range []string{"Carts", "Catalog", "Customers", "Orders"} {
		java += read(t, sample, "src", "bookstore", class+".java")
	}
	java = regexp.MustCompile(`"\s*\+ "`).ReplaceAllString(java, "")
	file, err := parser.ParseFile(token.NewFileSet(), "statements.go", nil, 0)
	must(t, err)
	for node := range ast.Preorder(file) {
		if literal, ok := node.(*ast.BasicLit); ok {
			if text, _ := strconv.Unquote(literal.Value); !strings.Contains(java, text) {
				t.Errorf("the Java has no %s", literal.Value)
			}
		}
	}
}

func TestSQLiteSchemaHasTheSamplesColumnsAndConstraints(t *testing.T) {
	part := regexp.MustCompile(`(?m)^(CREATE TABLE \w+|  [a-z]\w+|  CONSTRAINT \w+ (FOREIGN|CHECK).*\))`)
	if diff := cmp.Diff(part.FindAllString(read(t, sample, "db", "schema.sql"), -1), part.FindAllString(SQLiteSchema, -1)); diff != "" {
		t.Error(diff)
	}
}
