package jetstream

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	js "github.com/nats-io/nats.go/jetstream"
)

// wantOneLabel attaches several logs at once, each with a label of its own.
func wantOneLabel(t *testing.T, config Config) {
	t.Helper()
	labels := make([]string, 6)
	var attaching sync.WaitGroup
	for i := range labels {
		log := dial(t, config)
		attaching.Go(func() {
			var err error
			if labels[i], err = log.Attach(t.Context(), fmt.Sprint("label ", i)); err != nil {
				t.Error(err)
			}
		})
	}
	attaching.Wait()
	if len(slices.Compact(slices.Clone(labels))) != 1 || !strings.HasPrefix(labels[0], "label ") {
		t.Errorf("the labels are %q", labels)
	}
}

func TestOneOfSeveralCreatorsWins(t *testing.T) {
	t.Parallel()
	wantOneLabel(t, Config{URL: startServer(t, ServerConfig{}).URL()})
}

func TestStreamsOfDifferentNamesAreSeparate(t *testing.T) {
	log := newTestLog(t)
	other := attach(t, Config{URL: log.conn.ConnectedUrl(), Stream: "other"})
	must(t, other.Append(t.Context(), []byte("other")))
	fill(t, log, 1, 1)
	startTail(t, log, 1).want(t, 1, 1)
}

func TestUnsafeStreamIsRefused(t *testing.T) {
	t.Parallel()
	log := dial(t, Config{URL: startServer(t, ServerConfig{}).URL()})
	for fault, change := range map[string]func(*js.StreamConfig){
		"Eliá did not create it":                          func(c *js.StreamConfig) { *c = js.StreamConfig{Name: c.Name} },
		"it has format 2, not 1":                          func(c *js.StreamConfig) { c.Metadata[formatKey] = "2" },
		"it is kept in memory":                            func(c *js.StreamConfig) { c.Storage = js.MemoryStorage },
		"it acknowledges entries before it has written":   func(c *js.StreamConfig) { c.PersistMode = js.AsyncPersistMode },
		"its retention is not limits":                     func(c *js.StreamConfig) { c.Retention = js.InterestPolicy },
		"its entries expire":                              func(c *js.StreamConfig) { c.MaxAge = time.Hour },
		"it discards old entries when full":               func(c *js.StreamConfig) { c.Discard, c.MaxBytes = js.DiscardOld, 1<<24 },
		"it keeps only the last entries":                  func(c *js.StreamConfig) { c.MaxMsgsPerSubject = 10 },
		"it lets single entries be deleted":               func(c *js.StreamConfig) { c.DenyDelete = false },
		"it takes no entry of":                            func(c *js.StreamConfig) { c.MaxMsgSize = 1000 },
		"it does not acknowledge":                         func(c *js.StreamConfig) { c.NoAck = true },
		"it cannot be trimmed":                            func(c *js.StreamConfig) { c.DenyPurge = true },
		"it copies or renames messages":                   func(c *js.StreamConfig) { c.Sources = []*js.StreamSource{{Name: "other"}} },
		"it does not allow direct gets":                   func(c *js.StreamConfig) { c.AllowDirect = false },
		"it does not republish its entries to their feed": func(c *js.StreamConfig) { c.RePublish.HeadersOnly = true },
	} {
		config := log.streamConfig("label")
		change(&config)
		_, err := log.api.CreateStream(t.Context(), config)
		must(t, err)
		_, err = log.Attach(t.Context(), "label")
		wantError(t, err, "stream elia cannot be the log: "+fault)
		must(t, log.api.DeleteStream(t.Context(), config.Name))
	}
}

func TestFullStreamRefusesEntriesAndKeepsItsOwn(t *testing.T) {
	log := newTestLog(t)
	config := log.attached.Load().handle.CachedInfo().Config
	config.MaxMsgs = 2
	_, err := log.api.UpdateStream(t.Context(), config)
	must(t, err)

	log = attach(t, Config{URL: log.conn.ConnectedUrl()})
	fill(t, log, 1, 2)
	wantError(t, log.Append(t.Context(), entry(3)), "maximum messages exceeded")
	startTail(t, log, 1).want(t, 1, 2)
}

func TestSingleServerCannotHoldReplicas(t *testing.T) {
	log := newTestLog(t)
	for stream, want := range map[string]string{defaultStream: "it has 1 of 3 replicas", "new": "non-clustered mode"} {
		_, err := dial(t, Config{URL: log.conn.ConnectedUrl(), Stream: stream, Replicas: 3}).Attach(t.Context(), "label")
		wantError(t, err, want)
	}
}

func TestServerWithoutJetStreamIsRefusedAtOnce(t *testing.T) {
	t.Parallel()
	log := dial(t, Config{URL: startExternal(t, &server.Options{}).ClientURL()})
	start := time.Now()
	_, err := log.Attach(t.Context(), "label")
	wantError(t, err, "not enabled")
	if took := time.Since(start); took > attachTimeout/2 {
		t.Errorf("the refusal took %v", took)
	}
}
