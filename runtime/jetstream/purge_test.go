package jetstream

import (
	"encoding/json"
	"errors"
	"testing"

	"github.com/nats-io/nats.go"
	js "github.com/nats-io/nats.go/jetstream"
)

// NATS 2.12.0 to 2.12.9 and 2.14.0 to 2.14.1 take the bound 1 of a purge for no bound at all. The test
// overhears each purge, and repeats it as those servers would understand it.
func TestNoPurgeTakesNeededEntriesIfTheBoundOneIsIgnored(t *testing.T) {
	log := newTestLog(t)
	fill(t, log, 1, 5)
	purges, err := log.conn.SubscribeSync(js.DefaultAPIPrefix + "STREAM.PURGE." + defaultStream)
	must(t, err)

	must(t, log.Trim(t.Context(), 0))
	must(t, log.Trim(t.Context(), 2))
	// A server that was restored from an old backup, and one whose log was.
	startTail(t, log, 1).wantMismatch(t, "entry 1 is needed")
	startTail(t, log, 9).wantMismatch(t, "entry 8 was read")

	var overheard []js.StreamPurgeRequest
	for {
		msg, err := purges.NextMsg(0)
		if errors.Is(err, nats.ErrTimeout) {
			break
		}
		must(t, err)
		var request js.StreamPurgeRequest
		must(t, json.Unmarshal(msg.Data, &request))
		overheard = append(overheard, request)
	}
	if len(overheard) < 3 {
		t.Fatalf("overheard %v, want a trim and two barriers", overheard)
	}
	for _, request := range overheard {
		if request.Sequence <= 1 {
			must(t, log.attached.Load().handle.Purge(t.Context(), js.WithPurgeSubject(request.Subject)))
		}
	}
	startTail(t, log, 3).want(t, 3, 5)
}
