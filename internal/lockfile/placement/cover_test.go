package placement

import (
	"errors"
	"strings"
	"testing"

	"elia/internal/lockfile"
)

func writer(columns, where string) *lockfile.Lock {
	return lock(entry("w", lockfile.Local, "k", [3]string{"w", columns, where}))
}

// placed returns a lock of version 1 whose one writer places the column v.
func placed(where string, by ...string) *lockfile.Lock {
	p := lockfile.Placement{Table: "t", Columns: []string{"v"}, By: map[string]lockfile.Routing{}, Where: where}
	for _, column := range by {
		p.By[column] = lockfile.ByInteger
	}
	return lock(&lockfile.Entry{Name: "old", Class: lockfile.Local, Placement: []lockfile.Placement{p}})
}

// stored returns a lock's regions as a database would give them back.
func stored(t *testing.T, l *lockfile.Lock) Regions {
	t.Helper()
	regions, err := Of(l)
	text, encodeErr := regions.Encode()
	regions, decodeErr := Decode(text)
	if err := errors.Join(err, encodeErr, decodeErr); err != nil {
		t.Fatal(err)
	}
	return regions
}

func TestUncovered(t *testing.T) {
	for name, c := range map[string]struct {
		outer, inner *lockfile.Lock
		covered      bool
	}{
		"fewer rows":                {writer("v w", "a = :k"), writer("v", "a = :k AND c = 1"), true},
		"more rows":                 {writer("v", "a = :k AND c = 1"), writer("v", "a = :k"), false},
		"a narrower range":          {writer("v", "a = :k AND c < 5"), writer("v", "a = :k AND c < 3"), true},
		"more columns":              {writer("v", "a = :k"), writer("v w", "a = :k"), false},
		"placed by another column":  {writer("v", "a = :k"), writer("v", "b = :k"), false},
		"placed by one of two":      {writer("v", "a = :k"), writer("v", "a = :k OR b = :k"), false},
		"an update of inserted":     {lock(entry("i", lockfile.Local, "k", [3]string{"i", "v", "a = :k"})), writer("v", "a = :k"), false},
		"locked again":              {placed("c = 1", "a", "b"), writer("v", "a = :k AND b = :k AND c = 1"), true},
		"the other way":             {writer("v", "a = :k AND c = 1"), placed("c = 1", "a"), true},
		"a column with no type":     {placed("", "a", "b"), writer("v", "a = :k"), false},
		"a constant with no type":   {placed("c = 1", "a"), writer("v", "a = :k"), false},
		"both of version 1":         {placed("", "a"), placed("c = 1", "a", "b"), true},
		"both of version 1, by two": {placed("", "a"), placed("", "b"), false},
	} {
		if got := stored(t, c.outer).Uncovered(stored(t, c.inner)); (len(got) == 0) != c.covered {
			t.Errorf("%s: %v are not covered", name, got)
		}
	}
}

func TestALockOfVersion1FitsOnlyWhatItKnows(t *testing.T) {
	old := placed("", "a")
	for want, other := range map[string]*lockfile.Lock{
		"": writer("v", "a = :k"),
		"old leaves t.v only on the server of their a, and w (SQL of w) may look":              writer("v", "b = :k"),
		"w (SQL of w) leaves t.w on one server in a way":                                       writer("w", "a = :k"),
		"old leaves t.v on a server that depends on their a, and g (SQL of g) may change that": lock(entry("g", lockfile.Global, "", [3]string{"w", "a", ""})),
	} {
		_, err := stored(t, old).Fit(other, old)
		if _, misfit := errors.AsType[*Misfit](err); misfit != (want != "") || err != nil && (!misfit || !strings.HasPrefix(err.Error(), want)) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
