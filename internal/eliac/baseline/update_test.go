package baseline

import (
	"slices"
	"strings"
	"testing"

	"elia/internal/lockfile"
	"elia/optimizer"
)

func TestRowsAreRememberedAfterTheirWriterTurnsGlobal(t *testing.T) {
	global := sources{notes[0] + "; write counters.n", notes[1]}
	for name, record := range map[string]func(*lockfile.Lock, *optimizer.Plan) error{
		"update": func(l *lockfile.Lock, plan *optimizer.Plan) error { Update(l, plan); return nil },
		"accept": func(l *lockfile.Lock, plan *optimizer.Plan) error {
			_, err := Accept(l, plan, []string{"set"})
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			lock := notes.lock(t)
			step := func(app sources, want ...string) {
				t.Helper()
				plan := app.plan(t, lock, 4)
				if got := findings(lock, plan); !slices.Equal(got, want) {
					t.Fatalf("got %q, want %q", got, want)
				}
				err := record(lock, plan)
				if err == nil {
					lock, err = read(t, encode(t, lock))
				}
				if err != nil {
					t.Fatal(err)
				}
				if left := findings(lock, app.plan(t, lock, 4)); left != nil {
					t.Fatalf("still %q", left)
				}
			}
			step(global, "class-worsened set set.java:3")
			step(global.with("all: read notes.body"), "rows-misplaced set all.java:2")
			if len(lock.LeftBehind) > 0 {
				t.Error("rows that were moved are still remembered")
			}
		})
	}
}

func TestAnUpdateRemembersOnlyWhatItWouldForget(t *testing.T) {
	for name, c := range map[string]struct {
		after sources
		want  bool
	}{
		"no change":        {notes, false},
		"a renamed writer": {sources{"put: write notes.body owner=owner id=id", notes[1]}, false},
		"a renamed table":  {sources{"set: write memos.body owner=owner id=id", "get: read memos.body owner=owner"}, false},
		"a removed writer": {sources{"set: write notes.title owner=owner", "get: read notes.title,body owner=owner"}, true},
	} {
		lock := notes.lock(t)
		for range 2 {
			Update(lock, c.after.plan(t, lock, 4))
			if text := encode(t, lock); strings.Contains(text, "left_behind") != c.want || len(lock.LeftBehind) > 1 {
				t.Errorf("%s:\n%s", name, text)
			}
		}
	}
}
