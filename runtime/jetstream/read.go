package jetstream

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	js "github.com/nats-io/nats.go/jetstream"

	"elia/runtime"
)

// This file reads the log without a JetStream consumer. A consumer would do while all is well, but it
// lives on one server, and making another needs the cluster's metadata leader, so its recovery can
// take a second election.
//
// A reader has two sources instead. The feed is a plain subscription, on which the stream republishes
// each entry: it is quick, but may drop some. A direct get fetches a batch from any replica. Both give
// only committed entries, with their numbers, so the reader can alternate between them:
//
//	catchUp   the stream ends at 12     fetch and deliver 10, 11, 12
//	follow    the feed gives 12, 13     ignore 12, deliver 13
//	          the feed gives 15         14 is missing
//	catchUp   the stream ends at 15     fetch and deliver 14, 15
//
// It also catches up when the feed is silent, since the last entries may be those that were dropped.

const (
	// A reader holds at most this much of the feed, and as much again of one fetch.
	bufferEntries = 1024
	bufferBytes   = 4 << 20

	// idleTimeout is how long the feed may be silent before a reader asks whether it has missed something.
	idleTimeout = time.Second
	// maxOutage is how long a reader may fail before it tries another server. It outlasts an election:
	// a server that finds no leader for longer may be cut off from the others.
	maxOutage = 12 * time.Second
)

// reader is one call of Read.
type reader struct {
	*stream
	log     *Log
	deliver func(number uint64, entry []byte)
	// next is the number of the first entry that has not been delivered.
	next uint64
}

// Read hands each entry from number from on to deliver, in order, as it is committed. It outlasts
// elections and lost connections, and returns when ctx ends, the log is closed, or it has failed
// for twelve seconds on end. If the stream does not continue at that entry, or was deleted, the
// error wraps [runtime.ErrLogMismatch].
func (l *Log) Read(ctx context.Context, from uint64, deliver func(number uint64, entry []byte)) error {
	stream := l.attached.Load()
	if stream == nil {
		return errNotAttached
	}
	if from == 0 {
		return errors.New("jetstream: entries count from 1")
	}
	r := reader{stream: stream, log: l, deliver: deliver, next: from}
	return fmt.Errorf("jetstream: read stream %s: %w", l.name, r.run(ctx))
}

func (r *reader) run(ctx context.Context) error {
	feed, err := r.log.conn.SubscribeSync(feedOf(r.subject))
	if err != nil {
		return err
	}
	defer feed.Unsubscribe() //nolint:errcheck // fails only if the connection is closed
	if err := feed.SetPendingLimits(bufferEntries, bufferBytes); err != nil {
		return err
	}
	var failingSince time.Time // zero unless it has failed and delivered nothing since
	for {
		before := r.next
		err := r.catchUp(ctx)
		if err == nil {
			err = r.follow(ctx, feed)
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case r.log.conn.IsClosed():
			return nats.ErrConnectionClosed
		case errors.Is(err, runtime.ErrLogMismatch):
			return err
		case err == nil:
			failingSince = time.Time{}
		case failingSince.IsZero() || r.next > before:
			failingSince = time.Now()
		case time.Since(failingSince) > maxOutage:
			// The next call tries another server.
			return errors.Join(err, r.log.conn.ForceReconnect())
		default:
			sleep(ctx, retryWait)
		}
	}
}

// follow delivers from the feed until that skips an entry or falls silent.
func (r *reader) follow(ctx context.Context, feed *nats.Subscription) error {
	for {
		msg, err := receive(ctx, feed, idleTimeout)
		if errors.Is(err, nats.ErrSlowConsumer) {
			continue // the numbers show what was dropped
		}
		if errors.Is(err, context.DeadlineExceeded) {
			return nil
		}
		if err != nil {
			return err
		}
		if !r.accept(msg) {
			return nil
		}
	}
}

// catchUp delivers the entries that the stream has now.
func (r *reader) catchUp(ctx context.Context) error {
	last, err := r.checkContinuity(ctx, r.next)
	if err != nil {
		return err
	}
	for r.next <= last {
		if err := r.fetch(ctx); err != nil {
			return err
		}
	}
	return nil
}

// fetch delivers one batch, which any replica may send. It fails if it delivers nothing.
func (r *reader) fetch(ctx context.Context) error {
	conn, from := r.log.conn, r.next
	replies, err := conn.SubscribeSync(conn.NewInbox())
	if err != nil {
		return err
	}
	defer replies.Unsubscribe() //nolint:errcheck // fails only if the connection is closed
	request := fmt.Appendf(nil, `{"seq":%d,"next_by_subj":%q,"batch":%d,"max_bytes":%d}`,
		from, r.subject, bufferEntries, bufferBytes)
	if err := conn.PublishRequest(js.DefaultAPIPrefix+"DIRECT.GET."+r.log.name, replies.Subject, request); err != nil {
		return err
	}
	for {
		msg, err := receive(ctx, replies, transferTimeout)
		if err != nil {
			return err
		}
		// A status ends the batch.
		if msg.Header.Get("Status") != "" || !r.accept(msg) {
			break
		}
	}
	if r.next == from {
		return errNotSent
	}
	return nil
}

// accept delivers the message if it is the next entry. It returns false if entries are missing before it.
func (r *reader) accept(msg *nats.Msg) bool {
	number, err := strconv.ParseUint(msg.Header.Get(js.SequenceHeader), 10, 64)
	if err != nil || number > r.next {
		return false
	}
	if number == r.next {
		r.deliver(number, msg.Data)
		r.next++
	}
	return true
}

func receive(ctx context.Context, from *nats.Subscription, timeout time.Duration) (*nats.Msg, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	return from.NextMsgWithContext(ctx)
}

func sleep(ctx context.Context, duration time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(duration):
	}
}
