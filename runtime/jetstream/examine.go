package jetstream

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	js "github.com/nats-io/nats.go/jetstream"
)

// Examination is what one server says of itself and of the stream.
type Examination struct {
	Version   string
	Clustered bool
	// Replicas is how many copies the stream must have.
	Replicas int
	// Denied has the permissions that the account lacks, such as "publish to elia.elia.*".
	Denied []string
	// Exists is set if there is a stream. Label is then its label, and Unsafe says why [Log.Attach] would refuse it.
	Exists bool
	Label  string
	Unsafe []string
}

// Examine is [Log.Attach] without its effects: it creates no stream, and appends nothing. An error
// means that the server did not say whether there is a stream, and the rest of the result still holds.
func (l *Log) Examine(ctx context.Context) (Examination, error) {
	e := Examination{Version: l.conn.ConnectedServerVersion(), Clustered: l.conn.ConnectedClusterName() != "", Replicas: l.replicas}
	e.Denied = l.deniedPermissions()
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	handle, err := l.api.Stream(ctx, l.name)
	switch {
	case isNotFound(err):
		return e, nil
	case errors.Is(err, nats.ErrNoResponders) && !e.Clustered:
		return e, js.ErrJetStreamNotEnabled
	case err != nil:
		return e, err
	}
	config := handle.CachedInfo().Config
	e.Exists, e.Label, e.Unsafe = true, config.Metadata[labelKey], l.unsafeSettings(config)
	return e, nil
}

// deniedPermissions tries the subjects that a log uses, with messages that no server would act on.
// It does not try a purge, since a server that misread it could empty the stream.
func (l *Log) deniedPermissions() (denied []string) {
	try := func(permission, subject string, use func() error) {
		// The server reports a violation before it answers the ping of Flush.
		if use() == nil && l.conn.FlushTimeout(requestTimeout) == nil {
			if err := l.conn.LastError(); errors.Is(err, nats.ErrPermissionViolation) && strings.Contains(err.Error(), subject) {
				denied = append(denied, permission)
			}
		}
	}
	publish := func(permission, subject, data string) {
		// A stream that happens to take the subject refuses a message that is meant for another.
		msg := &nats.Msg{Subject: subject, Data: []byte(data), Header: nats.Header{js.ExpectedStreamHeader: {rand.Text()}}}
		try("publish to "+permission, subject, func() error { return l.conn.PublishMsg(msg) })
	}
	subscribe := func(permission, subject string) {
		try("subscribe to "+permission, subject, func() error {
			subscription, err := l.conn.SubscribeSync(subject)
			if err != nil {
				return err
			}
			return subscription.Unsubscribe()
		})
	}
	entries, unused := "elia."+l.name+".*", l.streamConfig("").Subjects[0]
	publish(entries, unused, "")
	for _, request := range []string{"STREAM.INFO.", "STREAM.CREATE.", "DIRECT.GET."} {
		subject := js.DefaultAPIPrefix + request + l.name
		publish(subject, subject, `{"name": "not a name", "seq": 1}`)
	}
	subscribe(feedOf(entries), feedOf(unused))
	subscribe(nats.InboxPrefix+">", l.conn.NewInbox()+".reply")
	return denied
}

// Examine returns why [Serve] would refuse the config, and whether its folder has the stream of a log with the default name.
func (c ServerConfig) Examine() (hasStream bool, err error) {
	if _, err := c.check(); err != nil {
		return false, fmt.Errorf("jetstream: %w", err)
	}
	_, err = os.Stat(filepath.Join(c.Dir, server.JetStreamStoreDir, server.DEFAULT_GLOBAL_ACCOUNT, "streams", defaultStream))
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil, err
}
