package main

import (
	"context"
	"database/sql"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"elia/runtime"
)

// execute runs the command, and checks that it leaves no files behind.
func execute(ctx context.Context, t *testing.T, args string, want int, stdout *output) {
	t.Helper()
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	var stderr strings.Builder
	if got := run(ctx, strings.Fields(args), stdout, &stderr); got != want {
		t.Errorf("eliademo %s: status %d, want %d\n%s%s", args, got, want, stdout, &stderr)
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("eliademo %s left %v behind, error %v", args, left, err)
	}
}

// output calls onWrite, if it is set, before each write.
type output struct {
	strings.Builder
	onWrite func()
}

func (o *output) Write(p []byte) (int, error) {
	if o.onWrite != nil {
		o.onWrite()
	}
	return o.Builder.Write(p)
}

func TestDemo(t *testing.T) {
	var out output
	execute(t.Context(), t, "-duration 300ms", 0, &out)
	if !regexp.MustCompile(`(?s)server 2\n.*\nall .*(  holds  [^\n]+\n){3}.*\nSerializable`).MatchString(out.String()) {
		t.Error(&out)
	}
}

func TestInterrupt(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	execute(ctx, t, "-duration 1h", exitInterrupted, &output{onWrite: func() { time.AfterFunc(100*time.Millisecond, interrupt) }})
	execute(ctx, t, "", exitInterrupted, &output{})
}

func TestUsage(t *testing.T) {
	for _, args := range []string{"-shoppers 0", "-duration 0s", "-unknown", "extra"} {
		execute(t.Context(), t, args, exitUsage, &output{})
	}
}

func TestTamperingIsReported(t *testing.T) {
	d := &demo{duration: 300 * time.Millisecond, shoppers: 30}
	out := &output{}
	d.out, out.onWrite = out, func() {
		out.onWrite = nil
		for _, db := range d.databases {
			tamper(t, db)
		}
	}
	if err := d.run(t.Context()); err == nil || !strings.Contains(out.String(), "FAILS  a book's stock") || !strings.Contains(out.String(), "NOT SERIALIZABLE") {
		t.Errorf("error %v\n%s", err, out)
	}
}

func tamper(t *testing.T, db *sql.DB) {
	t.Helper()
	if _, err := db.Exec("UPDATE item SET i_stock = i_stock + 1, i_title = 'Another'"); err != nil {
		t.Error(err)
	}
}

func TestTally(t *testing.T) {
	tally := newTally(2)
	for i := range 100 {
		tally.add(runtime.Local, runtime.Server(i%4/3), time.Duration(100-i)*time.Millisecond)
	}
	tally.add(runtime.Global, 1, time.Second)
	var out strings.Builder
	tally.print(&out, time.Second)
	const want = `class       operations   share     median        99%  server 0  server 1
local              100   99.0%   50.00 ms   99.00 ms        75        25
global               1    1.0% 1000.00 ms 1000.00 ms         0         1
all                101  100.0%   51.00 ms  100.00 ms        75        26
`
	if !strings.HasPrefix(out.String(), want) {
		t.Errorf("got\n%s\nwant\n%s", &out, want)
	}
}
