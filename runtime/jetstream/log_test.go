package jetstream

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
)

func TestReadDeliversOldEntriesAndThenNewOnes(t *testing.T) {
	log := newTestLog(t)
	fill(t, log, 1, 5)
	tail := startTail(t, log, 3)
	tail.want(t, 3, 5)

	start := time.Now()
	for number := uint64(6); number <= 15; number++ {
		fill(t, log, number, number)
		tail.want(t, number, number)
	}
	if took := time.Since(start); took > 5*idleTimeout {
		t.Errorf("ten entries took %v, so they were not pushed", took)
	}
}

func TestReadersAgreeOnTheOrderOfConcurrentAppends(t *testing.T) {
	log := newTestLog(t)
	early := startTail(t, log, 1)
	const count = 50
	var appends sync.WaitGroup
	for i := range uint64(count) {
		appends.Go(func() {
			if err := log.Append(t.Context(), entry(i)); err != nil {
				t.Error(err)
			}
		})
	}
	appends.Wait()

	late, seen := startTail(t, log, 1), map[string]bool{}
	for number := uint64(1); number <= count; number++ {
		a, errA := early.next()
		b, errB := late.next()
		must(t, errors.Join(errA, errB))
		if a.number != number || b.number != number || !bytes.Equal(a.entry, b.entry) || seen[string(a.entry)] {
			t.Fatalf("entry %d: one reader got %d %q, the other %d %q", number, a.number, a.entry, b.number, b.entry)
		}
		seen[string(a.entry)] = true
	}
}

func TestBlockedReaderHoldsLittleAndMissesNothing(t *testing.T) {
	log := newTestLog(t)
	tail := startTail(t, log, 1)
	fill(t, log, 1, 2)
	tail.want(t, 1, 1)

	const last = 14
	largest := func(number uint64) []byte { return bytes.Repeat([]byte{byte(number)}, log.MaxEntry()) }
	for number := uint64(3); number <= last; number++ {
		must(t, log.Append(t.Context(), largest(number)))
	}
	if err := log.conn.LastError(); !errors.Is(err, nats.ErrSlowConsumer) {
		t.Errorf("the reader has dropped none of 12 MiB: last error %v", err)
	}
	fill(t, log, last+1, last+1) // small enough to be kept, beyond the gap
	tail.want(t, 2, 2)
	for number := uint64(3); number <= last; number++ {
		got, err := tail.next()
		if err != nil || got.number != number || !bytes.Equal(got.entry, largest(number)) {
			t.Fatalf("got entry %d of %d bytes, error %v; want entry %d", got.number, len(got.entry), err, number)
		}
	}
	tail.want(t, last+1, last+1)
}

func TestEmptyEntryIsAnEntry(t *testing.T) {
	log := newTestLog(t)
	must(t, log.Append(t.Context(), nil))
	if got, err := startTail(t, log, 1).next(); err != nil || got.number != 1 || len(got.entry) > 0 {
		t.Errorf("got %v, error %v", got, err)
	}
}

func TestMisuseIsRefused(t *testing.T) {
	log := newTestLog(t)
	wantError(t, log.Append(t.Context(), make([]byte, log.MaxEntry()+1)), "is larger than")
	wantError(t, log.Read(t.Context(), 0, nil), "count from 1")

	loose := dial(t, Config{URL: log.conn.ConnectedUrl()})
	wantError(t, loose.Append(t.Context(), nil), "not attached")
	wantError(t, loose.Read(t.Context(), 1, nil), "not attached")
	wantError(t, loose.Trim(t.Context(), 1), "not attached")
}

func TestReadEndsWithItsContextOrTheLog(t *testing.T) {
	log := newTestLog(t)
	fill(t, log, 1, 2)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if err := log.Read(ctx, 1, func(uint64, []byte) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancel: %v", err)
	}
	if err := log.Read(t.Context(), 1, func(uint64, []byte) { log.Close() }); !errors.Is(err, nats.ErrConnectionClosed) {
		t.Errorf("after Close: %v", err)
	}
}

func TestTrimDiscardsExactlyAPrefix(t *testing.T) {
	log := newTestLog(t)
	fill(t, log, 1, 5)
	must(t, log.Trim(t.Context(), 0))
	startTail(t, log, 1).want(t, 1, 5)

	must(t, log.Trim(t.Context(), 3))
	must(t, log.Trim(t.Context(), 2))
	startTail(t, log, 3).wantMismatch(t, "entry 3 is needed, and the log starts at 4")
	startTail(t, log, 4).want(t, 4, 5)

	must(t, log.Trim(t.Context(), 100))
	startTail(t, log, 5).wantMismatch(t, "starts at 6")
	tail := startTail(t, log, 6)
	fill(t, log, 6, 6)
	tail.want(t, 6, 6)
}

func TestReadBeyondTheEndIsAMismatch(t *testing.T) {
	log := newTestLog(t)
	startTail(t, log, 2).wantMismatch(t, "entry 1 was read, and the log ends at 0")
	fill(t, log, 1, 2)
	startTail(t, log, 4).wantMismatch(t, "entry 3 was read, and the log ends at 2")
}

func TestDeletedStreamIsAMismatch(t *testing.T) {
	log := newTestLog(t)
	tail := startTail(t, log, 1)
	must(t, log.api.DeleteStream(t.Context(), defaultStream))
	tail.wantMismatch(t, "stream not found")
}

func TestRecreatedStreamIsAMismatchAndIsLeftAlone(t *testing.T) {
	log := newTestLog(t)
	fill(t, log, 1, 2)
	tail := startTail(t, log, 1)
	tail.want(t, 1, 2)

	must(t, log.api.DeleteStream(t.Context(), defaultStream))
	successor := attach(t, Config{URL: log.conn.ConnectedUrl()})
	fill(t, successor, 1, 4)
	tail.wantMismatch(t, "deleted and created again")

	wantError(t, log.Append(t.Context(), []byte("stray")), "no response from stream")
	must(t, log.Trim(t.Context(), 2))
	fill(t, successor, 5, 5)
	startTail(t, successor, 1).want(t, 1, 5)
}

func TestReaderAndWriterOutliveARestart(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first := startServer(t, ServerConfig{Dir: dir})
	log := attach(t, Config{URL: first.URL()})
	fill(t, log, 1, 3)
	tail := startTail(t, log, 1)
	tail.want(t, 1, 3)

	first.Close()
	wantError(t, log.Append(t.Context(), []byte("lost")), "append to stream elia")
	startServer(t, ServerConfig{Dir: dir, Listen: strings.TrimPrefix(first.URL(), "nats://")})
	eventually(t, func() error { return log.Append(t.Context(), entry(4)) })
	tail.want(t, 4, 4)
}

// A copy of a running server's folder is what a crash would leave.
func TestNumbersSurviveACrash(t *testing.T) {
	for _, trimmed := range []uint64{0, 2, 3} {
		t.Run(fmt.Sprint("trimmed through ", trimmed), func(t *testing.T) {
			t.Parallel()
			dir, image := t.TempDir(), t.TempDir()
			log := attach(t, Config{URL: startServer(t, ServerConfig{Dir: dir}).URL()})
			fill(t, log, 1, 3)
			must(t, log.Trim(t.Context(), trimmed))
			must(t, os.CopyFS(image, os.DirFS(dir)))

			log = attach(t, Config{URL: startServer(t, ServerConfig{Dir: image}).URL()})
			fill(t, log, 4, 4)
			startTail(t, log, trimmed+1).want(t, trimmed+1, 4)
		})
	}
}
