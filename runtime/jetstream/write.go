package jetstream

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
	js "github.com/nats-io/nats.go/jetstream"
)

var errNotAttached = errors.New("jetstream: the log is not attached")

// MaxEntry returns the size in bytes of the largest entry that Append takes.
func (l *Log) MaxEntry() int { return l.maxEntry }

// Append adds an entry, and returns once a majority of the replicas has it. It gives up after
// five seconds. After an error the entry may still appear.
func (l *Log) Append(ctx context.Context, entry []byte) error {
	stream := l.attached.Load()
	if stream == nil {
		return errNotAttached
	}
	if len(entry) > l.maxEntry {
		return fmt.Errorf("jetstream: an entry of %d bytes is larger than %d", len(entry), l.maxEntry)
	}
	ctx, cancel := context.WithTimeout(ctx, transferTimeout)
	defer cancel()
	_, err := l.api.Publish(ctx, stream.subject, entry)
	if errors.Is(err, nats.ErrReconnectBufExceeded) {
		return fmt.Errorf("jetstream: append to stream %s: there is no connection to the log", l.name)
	}
	if err != nil {
		return fmt.Errorf("jetstream: append to stream %s: %w", l.name, err)
	}
	return nil
}

// Trim discards the entries up to and including the given one.
func (l *Log) Trim(ctx context.Context, through uint64) error {
	stream := l.attached.Load()
	if stream == nil {
		return errNotAttached
	}
	if through == 0 {
		return nil // see barrier for why the server is not asked
	}
	if err := stream.purge(ctx, stream.subject, through); err != nil {
		return fmt.Errorf("jetstream: trim stream %s: %w", l.name, err)
	}
	return nil
}

// barrier returns once the stream's leader has applied all that it had committed. It purges a subject
// that no entry has. A bound before the first entry would not do, since NATS 2.12.0 to 2.12.9 and
// 2.14.0 to 2.14.1 ignore that bound and purge the whole subject.
func (s *stream) barrier(ctx context.Context) error {
	return s.purge(ctx, s.subject+".barrier", 0)
}

// purge returns once the stream's leader has committed and applied the request.
func (s *stream) purge(ctx context.Context, subject string, through uint64) error {
	ctx, cancel := context.WithTimeout(ctx, transferTimeout)
	defer cancel()
	// Without a subject, a sequence beyond the end would make the server skip numbers.
	return s.handle.Purge(ctx, js.WithPurgeSubject(subject), js.WithPurgeSequence(through+1))
}
