package runtime_test

import (
	"context"
	"database/sql"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"elia/runtime"
)

// logText collects the log lines of all servers.
type logText struct {
	sync.Mutex
	text strings.Builder
}

func (l *logText) Write(p []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.text.Write(p)
}

func (l *logText) attach(config *runtime.Config) {
	config.Logger = slog.New(slog.NewTextHandler(l, nil))
}

// count returns how many lines have all the parts.
func (l *logText) count(parts ...string) (n int) {
	l.Lock()
	defer l.Unlock()
	for line := range strings.Lines(l.text.String()) {
		if !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(line, part) }) {
			n++
		}
	}
	return n
}

// awaitHolder waits until a server reports that server 1 has the token for restock.
func (c *cluster) awaitHolder(observer int) (h *runtime.Holder) {
	c.Helper()
	c.eventually("the holder is known", func() bool {
		h = c.servers[observer].Status().Holder
		return h != nil && h.Server == 1 && slices.Equal(h.Transactions, []string{"restock"})
	})
	return h
}

func TestAllKnowWhoHasTheToken(t *testing.T) {
	var log logText
	c := newCluster(t, log.attach)
	before := time.Now().Truncate(time.Millisecond)
	release := c.hold(1)
	after := time.Now()
	for observer := range c.servers {
		if h := c.awaitHolder(observer); h.Since.Before(before) || h.Since.After(after) || h.Turn != 1 {
			t.Errorf("server %d reports %+v, for a turn that began between %v and %v", observer, h, before, after)
		}
	}
	waiting := c.background(c.ctx, 0, increment)
	c.eventually("the waiter and the holder have warned", func() bool { return log.count("held up by", "holder=1 transaction=restock since=") == 2 })
	c.wantError(release(), nil)
	c.wantError(<-waiting, nil)
	c.eventually("the token is free", func() bool { return c.servers[2].Status().Holder == nil })
	if warned, ended := log.count("held up by", "server=0", "turn=1"), log.count("has ended", "server=0", "turn=1"); warned != 1 || ended != 1 {
		t.Errorf("the waiter logged %d warnings and %d ends", warned, ended)
	}
}

func TestADeadHolderIsStillNamed(t *testing.T) {
	var log logText
	c := newCluster(t, log.attach)
	release := c.hold(1)
	since := c.awaitHolder(1).Since
	c.awaitHolder(0)
	c.servers[1].crash(c.servers[1].Node)
	c.wantError(release(), runtime.ErrStopped)

	// A server that starts later has only the log to go by.
	c.servers[2].crash(c.servers[2].Node)
	c.start(c.servers[2])
	if h := c.awaitHolder(2); !h.Since.Equal(since) {
		t.Errorf("the turn began at %v, and a restarted server reports %v", since, h.Since)
	}
	c.start(c.servers[1])
	c.restock(0)
	if n := log.count("had the token when it last ran", "server=1", "transaction=restock"); n != 1 {
		t.Errorf("the holder logged its unfinished turn %d times", n)
	}
}

func TestALastingFailureIsLoggedOnce(t *testing.T) {
	var log logText
	c := newCluster(t, log.attach)
	s := c.servers[1]
	s.down.Store(true)
	position := c.restock(0).Position
	c.eventually("it has tried often", func() bool { return s.Status().ApplyFailures > 10 })
	s.down.Store(false)
	c.expect(position, stock, 1, 1, 1)

	s.dropAppends.Store(true)
	before := s.appends.Load()
	waiting := c.background(c.ctx, 1, increment)
	c.eventually("it has tried often", func() bool { return s.appends.Load() > before+3 })
	c.wantError(s.Status().LogErr, errInjected)
	s.dropAppends.Store(false)
	c.wantError(<-waiting, nil)
	for _, what := range []string{"apply the belt's changes", "append to the log"} {
		c.eventually("it logs that it can "+what, func() bool { return log.count("INFO", "can "+what+" again") > 0 })
		if n := log.count("WARN", "cannot "+what); n != 1 {
			t.Errorf("it warned %d times that it cannot %s", n, what)
		}
	}
}

func TestAnOperationMayHaveItsOwnTimeout(t *testing.T) {
	c := newCluster(t, func(config *runtime.Config) { config.GlobalTimeout = time.Hour })
	hang := func(ctx context.Context, _ *sql.Tx) error {
		<-ctx.Done()
		return ctx.Err()
	}
	c.wantError(<-c.background(c.ctx, 0, hang, runtime.WithGlobalTimeout(10*time.Millisecond)), runtime.ErrGlobalTimeout)
}
