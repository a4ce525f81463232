package jetstream

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	js "github.com/nats-io/nats.go/jetstream"
)

const (
	labelKey  = "elia.label"
	formatKey = "elia.format"
	format    = "1"

	// attachTimeout outlasts the elections of a cluster that has just started.
	attachTimeout = 30 * time.Second
)

// stream is the stream that a log is attached to.
type stream struct {
	handle js.Stream
	// subject ends in a random word chosen when the stream was created. A later stream of the same name
	// has another, so nothing is appended to it, read from it or trimmed off it by mistake.
	subject string
}

// feedOf returns the subject of the feed, to which the server republishes each entry that it has committed.
func feedOf(subject string) string { return subject + ".feed" }

// Attach creates the stream with the label if there is none, and returns the label that it has.
// It refuses a stream whose settings could lose entries. It must precede Append, Read and Trim.
func (l *Log) Attach(ctx context.Context, label string) (string, error) {
	handle, err := l.open(ctx, label)
	if err != nil {
		return "", fmt.Errorf("jetstream: open stream %s: %w", l.name, err)
	}
	config := handle.CachedInfo().Config
	if problems := l.unsafeSettings(config); len(problems) > 0 {
		return "", fmt.Errorf("jetstream: stream %s cannot be the log: %s", l.name, strings.Join(problems, "; "))
	}
	l.attached.Store(&stream{handle: handle, subject: config.Subjects[0]})
	return config.Metadata[labelKey], nil
}

// open finds or creates the stream. The server lets one of several creators win, and the others
// then find its stream.
func (l *Log) open(ctx context.Context, label string) (js.Stream, error) {
	ctx, cancel := context.WithTimeout(ctx, attachTimeout)
	defer cancel()
	config := l.streamConfig(label)
	for {
		attempt, done := context.WithTimeout(ctx, requestTimeout)
		handle, err := l.api.Stream(attempt, l.name)
		if errors.Is(err, js.ErrStreamNotFound) {
			handle, err = l.api.CreateStream(attempt, config)
		}
		done()
		if errors.Is(err, nats.ErrNoResponders) && l.conn.IsConnected() && l.conn.ConnectedClusterName() == "" {
			return nil, js.ErrJetStreamNotEnabled
		}
		if err == nil || !l.isTransient(err) {
			return handle, err
		}
		sleep(ctx, retryWait)
		if ctx.Err() == nil {
			continue
		}
		// A request that the account may not make gets no answer either, and never will.
		if refusal := l.conn.LastError(); errors.Is(refusal, nats.ErrPermissionViolation) {
			return nil, fmt.Errorf("%w, after: %w", ctx.Err(), refusal)
		}
		return nil, fmt.Errorf("%w: %w, after: %w", ErrUnreachable, ctx.Err(), err)
	}
}

// noPeers is the server's code for too few servers to hold a stream, as while a cluster starts.
const noPeers js.ErrorCode = 10005

// isTransient reports whether opening the stream may succeed later.
func (l *Log) isTransient(err error) bool {
	var refusal *js.APIError
	if !errors.As(err, &refusal) {
		return !l.conn.IsClosed()
	}
	return refusal.Code == http.StatusServiceUnavailable ||
		slices.Contains([]js.ErrorCode{js.JSErrCodeStreamNameInUse, js.JSErrCodeStreamNotFound, noPeers}, refusal.ErrorCode)
}

func (l *Log) streamConfig(label string) js.StreamConfig {
	subject := "elia." + l.name + "." + rand.Text()
	return js.StreamConfig{
		Name:        l.name,
		Description: "The belt of an Eliá cluster",
		Metadata:    map[string]string{labelKey: label, formatKey: format},
		Subjects:    []string{subject},
		RePublish:   &js.RePublish{Source: subject, Destination: feedOf(subject)},
		AllowDirect: true,
		Storage:     js.FileStorage,
		Replicas:    l.replicas,
		Retention:   js.LimitsPolicy,
		Discard:     js.DiscardNew,
		DenyDelete:  true,
	}
}

var ownSubject = regexp.MustCompile(`^elia\.[\w-]+\.\w+$`)

// unsafeSettings lists the settings of a stream that could lose entries, or keep the log from working.
func (l *Log) unsafeSettings(c js.StreamConfig) []string {
	createdByElia := len(c.Subjects) == 1 && ownSubject.MatchString(c.Subjects[0]) && c.Metadata[formatKey] != ""
	var problems []string
	for _, rule := range []struct {
		broken  bool
		problem string
	}{
		{!createdByElia, "Eliá did not create it"},
		{createdByElia && c.Metadata[formatKey] != format, fmt.Sprintf("it has format %s, not %s", c.Metadata[formatKey], format)},
		{c.Storage != js.FileStorage, "it is kept in memory"},
		{c.PersistMode != js.DefaultPersistMode, "it acknowledges entries before it has written them"},
		{c.Replicas < l.replicas, fmt.Sprintf("it has %d of %d replicas", c.Replicas, l.replicas)},
		{c.Retention != js.LimitsPolicy, "its retention is not limits"},
		{c.MaxAge > 0 || c.AllowMsgTTL, "its entries expire"},
		{c.Discard == js.DiscardOld && (c.MaxMsgs > 0 || c.MaxBytes > 0), "it discards old entries when full"},
		{c.MaxMsgsPerSubject > 0 && !c.DiscardNewPerSubject, "it keeps only the last entries of a subject"},
		{!c.DenyDelete || c.AllowRollup, "it lets single entries be deleted"},
		{c.MaxMsgSize > 0 && int(c.MaxMsgSize) < l.maxEntry, fmt.Sprintf("it takes no entry of %d bytes", l.maxEntry)},
		{c.NoAck, "it does not acknowledge entries"},
		{c.Sealed || c.DenyPurge, "it cannot be trimmed"},
		{c.Mirror != nil || len(c.Sources) > 0 || c.SubjectTransform != nil, "it copies or renames messages"},
		{createdByElia && !c.AllowDirect, "it does not allow direct gets"},
		{createdByElia && !republishesToFeed(c.RePublish, c.Subjects[0]), "it does not republish its entries to their feed"},
	} {
		if rule.broken {
			problems = append(problems, rule.problem)
		}
	}
	return problems
}

func republishesToFeed(republish *js.RePublish, subject string) bool {
	return republish != nil && *republish == js.RePublish{Source: subject, Destination: feedOf(subject)}
}
