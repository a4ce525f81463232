package advice

import (
	"slices"
	"testing"

	"elia/internal/testkit/modeltest"
)

func TestKeyedColumnsIncludeTheBranchesOfAnOr(t *testing.T) {
	for statement, want := range map[string][]string{
		"read t id=a owner=b kind=1": {"id", "owner"},
		"read t id=a|owner=b|kind=1": {"id", "owner"},
		"read t id=a owner=b|tag=c":  {"id"},
	} {
		if got := keyedColumns(&modeltest.Transaction("t", statement).Reads[0]); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", statement, got, want)
		}
	}
}
