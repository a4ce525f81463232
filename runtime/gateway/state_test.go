package gateway

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// reachable returns the states to which transitions lead from start, and start itself.
func reachable(start state) []state {
	found := []state{start}
	for i := 0; i < len(found); i++ {
		for _, to := range transitions[found[i]] {
			if !slices.Contains(found, to) {
				found = append(found, to)
			}
		}
	}
	return found
}

func idleState(like state) state {
	if _, ok := like.(transactionState); ok {
		return noTransaction
	}
	return noOperation
}

func TestEveryStateIsReachableAndLeadsBackToIdle(t *testing.T) {
	for s := range transitions {
		idle := idleState(s)
		if !slices.Contains(reachable(idle), s) {
			t.Errorf("no transitions lead from %s to %s", idle, s)
		}
		if !slices.Contains(reachable(s), idle) {
			t.Errorf("no transitions lead from %s back to %s", s, idle)
		}
	}
}

func TestTransitionsAreWellFormed(t *testing.T) {
	for from, next := range transitions {
		for i, to := range next {
			switch {
			case reflect.TypeOf(from) != reflect.TypeOf(to):
				t.Errorf("%s → %s mixes the two kinds of state", from, to)
			case from == to, slices.Contains(next[:i], to):
				t.Errorf("%s → %s is listed needlessly", from, to)
			}
		}
	}
}

// inspectSources visits each node of the package's source files, without the tests.
func inspectSources(t *testing.T, visit func(at token.Position, node ast.Node)) {
	t.Helper()
	names, err := filepath.Glob("*.go")
	if err != nil {
		t.Fatal(err)
	}
	files := token.NewFileSet()
	for _, name := range names {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(files, name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			visit(files.Position(node.Pos()), node)
		}
	}
}

func TestEveryStateHasARow(t *testing.T) {
	declared := 0
	inspectSources(t, func(at token.Position, node ast.Node) {
		spec, ok := node.(*ast.ValueSpec)
		if !ok || len(spec.Values) != 1 {
			return
		}
		kind, _ := spec.Type.(*ast.Ident)
		name := spec.Names[0].Name
		var s state
		switch kind.String() {
		case "transactionState":
			s = transactionState(name)
		case "operationState":
			s = operationState(name)
		default:
			return
		}
		declared++
		if value, ok := spec.Values[0].(*ast.BasicLit); !ok || value.Value != strconv.Quote(name) {
			t.Errorf("%s: the value of %s must be its name", at, name)
		} else if transitions[s] == nil {
			t.Errorf("%s: %s has no row in transitions", at, name)
		}
	})
	if declared != len(transitions) {
		t.Errorf("%d states are declared, and transitions has %d rows", declared, len(transitions))
	}
}

func TestOnlyEnterChangesTheState(t *testing.T) {
	var writes []string
	inspectSources(t, func(at token.Position, node ast.Node) {
		assignment, ok := node.(*ast.AssignStmt)
		if !ok {
			return
		}
		for _, target := range assignment.Lhs {
			field, ok := target.(*ast.SelectorExpr)
			if ok && (field.Sel.Name == "transactionState" || field.Sel.Name == "operationState") {
				writes = append(writes, at.Filename+": "+field.Sel.Name)
			}
		}
	})
	if want := []string{"state.go: transactionState", "state.go: operationState"}; !slices.Equal(writes, want) {
		t.Errorf("a session's state is assigned at %q, and only enter may do that", writes)
	}
}
