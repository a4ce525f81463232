package jetstream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"elia/runtime"
)

// testTimeout is generous because tests share the machine. Those that pass do not wait for it.
const testTimeout = 30 * time.Second

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}

func startServer(t *testing.T, config ServerConfig) *Server {
	t.Helper()
	if config.Dir == "" {
		config.Dir = t.TempDir()
	}
	s, err := Serve(config)
	must(t, err)
	t.Cleanup(s.Close)
	return s
}

func dial(t *testing.T, config Config) *Log {
	t.Helper()
	log, err := Dial(config)
	must(t, err)
	t.Cleanup(log.Close)
	return log
}

func attach(t *testing.T, config Config) *Log {
	t.Helper()
	log := dial(t, config)
	_, err := log.Attach(t.Context(), "label")
	must(t, err)
	return log
}

// newTestLog returns an empty log on a server of its own, and runs the test in parallel.
func newTestLog(t *testing.T) *Log {
	t.Helper()
	t.Parallel()
	return attach(t, Config{URL: startServer(t, ServerConfig{}).URL()})
}

func entry(number uint64) []byte { return fmt.Appendf(nil, "entry %d", number) }

// fill appends the entries that should get the given numbers.
func fill(t *testing.T, log *Log, first, last uint64) {
	t.Helper()
	for number := first; number <= last; number++ {
		must(t, log.Append(t.Context(), entry(number)))
	}
}

// eventually repeats try until it succeeds.
func eventually(t *testing.T, try func() error) {
	t.Helper()
	deadline := time.Now().Add(testTimeout)
	for err := try(); err != nil; err = try() {
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

type delivery struct {
	number uint64
	entry  []byte
}

// A tail is one call of Read, whose deliver blocks until the test takes the entry.
type tail struct {
	entries chan delivery
	ended   chan error
}

func startTail(t *testing.T, log *Log, from uint64) tail {
	t.Helper()
	tail := tail{make(chan delivery), make(chan error, 1)}
	go func() {
		tail.ended <- log.Read(t.Context(), from, func(number uint64, entry []byte) {
			select {
			case tail.entries <- delivery{number, entry}:
			case <-t.Context().Done():
			}
		})
	}()
	return tail
}

func (tail tail) next() (delivery, error) {
	select {
	case got := <-tail.entries:
		return got, nil
	case err := <-tail.ended:
		return delivery{}, err
	case <-time.After(testTimeout):
		return delivery{}, context.DeadlineExceeded
	}
}

// want takes the entries that fill appended under these numbers.
func (tail tail) want(t *testing.T, first, last uint64) {
	t.Helper()
	for number := first; number <= last; number++ {
		got, err := tail.next()
		if err != nil || got.number != number || string(got.entry) != string(entry(number)) {
			t.Fatalf("got %d %q, error %v; want %d %q", got.number, got.entry, err, number, entry(number))
		}
	}
}

func (tail tail) wantMismatch(t *testing.T, text string) {
	t.Helper()
	got, err := tail.next()
	if !errors.Is(err, runtime.ErrLogMismatch) {
		t.Fatalf("got %d %q, error %v; want a mismatch", got.number, got.entry, err)
	}
	wantError(t, err, text)
}

// startExternal runs a server with options that Serve does not offer.
func startExternal(t *testing.T, options *server.Options) *server.Server {
	t.Helper()
	options.Host, options.Port, options.NoSigs = "127.0.0.1", cmp.Or(options.Port, server.RANDOM_PORT), true
	options.StoreDir = cmp.Or(options.StoreDir, t.TempDir())
	s, err := server.NewServer(options)
	must(t, err)
	s.Start()
	t.Cleanup(func() {
		s.Shutdown()
		s.WaitForShutdown()
	})
	if !s.ReadyForConnections(testTimeout) {
		t.Fatal("the server did not start")
	}
	return s
}
