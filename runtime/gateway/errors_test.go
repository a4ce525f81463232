package gateway

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"elia/runtime/mariadb"
)

func TestErrorsAreDistinct(t *testing.T) {
	for i, kind := range errorKinds {
		if len(kind.sqlState) != 5 {
			t.Errorf("%s has the SQLSTATE %q, and needs one of five characters", kind.name, kind.sqlState)
		}
		if kind.number < 9001 || kind.number > 9099 {
			t.Errorf("%s has the number %d, which a deployed shim would take for a lost connection", kind.name, kind.number)
		}
		for _, other := range errorKinds[:i] {
			if kind.number == other.number || kind.name == other.name {
				t.Errorf("%d %s and %d %s share a number or a name", other.number, other.name, kind.number, kind.name)
			}
		}
	}
	if outsideWriteSet.number != mariadb.ErrorNotPermitted {
		t.Errorf("%s has the number %d, and the store's triggers raise %d", outsideWriteSet.name, outsideWriteSet.number, mariadb.ErrorNotPermitted)
	}
}

func TestDocsListTheErrors(t *testing.T) {
	page, err := os.ReadFile("../../docs/gateway.md")
	if err != nil {
		t.Fatal(err)
	}
	got := regexp.MustCompile("(?m)^\\| \\d+ \\| \\w{5} \\| `.*$").FindAllString(string(page), -1)
	var want []string
	for _, kind := range errorKinds {
		want = append(want, fmt.Sprintf("| %d | %s | `%s` | %s |", kind.number, kind.sqlState, kind.name, kind.meaning))
	}
	for _, row := range want {
		if !slices.Contains(got, row) {
			t.Errorf("docs/gateway.md lacks the row\n%s", row)
		}
	}
	if !t.Failed() && !slices.Equal(got, want) {
		t.Errorf("docs/gateway.md has further rows, or another order, than errors.go:\n%s", strings.Join(got, "\n"))
	}
}
