package jetstream

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	js "github.com/nats-io/nats.go/jetstream"

	"elia/runtime"
)

// lease is half of the shortest time for which a follower waits before it calls an election.
const lease = 2 * time.Second

var (
	errNoLeader = errors.New("the stream has no leader that a majority follows")
	errNotSent  = errors.New("a replica did not send the next entry")
)

// survey returns the number of the stream's last entry, having checked that the stream continues
// at entry next.
//
// A mismatch stops a node for good, and one answer does not prove it: a replica may have handed
// out an entry that the leader has committed but not yet stored. So survey has the leader commit
// a request that changes nothing, which it applies after all earlier ones, and asks again.
func (s *stream) survey(ctx context.Context, next uint64) (uint64, error) {
	last, err := s.ask(ctx, next)
	if !errors.Is(err, runtime.ErrLogMismatch) {
		return last, err
	}
	switch err := s.purge(ctx, 0); {
	case isNotFound(err):
		// A server that is shutting down says so too, but not for long.
		sleep(ctx, quietWait)
		return s.ask(ctx, next)
	case err != nil:
		return 0, err
	}
	if last, err = s.ask(ctx, next); isNotFound(err) {
		return 0, errNoLeader // the leader has the stream, so this was a replica that is starting
	}
	return last, err
}

func isNotFound(err error) bool { return errors.Is(err, js.ErrStreamNotFound) }

// ask is survey on the word of one server.
func (s *stream) ask(ctx context.Context, next uint64) (uint64, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	info, err := s.handle.Info(ctx)
	if isNotFound(err) {
		return 0, fmt.Errorf("%w: %w", runtime.ErrLogMismatch, err)
	}
	if err != nil {
		return 0, err
	}
	return info.State.LastSeq, s.judge(info, next)
}

func (s *stream) judge(info *js.StreamInfo, next uint64) error {
	switch state := info.State; {
	case !fromLeader(info.Cluster):
		return errNoLeader
	case !slices.Contains(info.Config.Subjects, s.subject):
		return fmt.Errorf("%w: the stream was deleted and created again", runtime.ErrLogMismatch)
	case next < state.FirstSeq:
		return fmt.Errorf("%w: entry %d is needed, and the log starts at %d", runtime.ErrLogMismatch, next, state.FirstSeq)
	case next-1 > state.LastSeq:
		return fmt.Errorf("%w: entry %d was read, and the log ends at %d", runtime.ErrLogMismatch, next-1, state.LastSeq)
	}
	return nil
}

// fromLeader reports whether an answer came from the one server that can have committed entries.
// Followers answer during an election, and a leader that is cut off goes on answering for up to
// twenty seconds.
func fromLeader(cluster *js.ClusterInfo) bool {
	if cluster == nil || cluster.RaftGroup == "" {
		return true
	}
	following := 0
	for _, peer := range cluster.Replicas {
		if peer.Active > 0 && peer.Active < lease {
			following++
		}
	}
	// Only a leader that has applied its predecessors' entries says since when it leads.
	return cluster.LeaderSince != nil && 2*following >= len(cluster.Replicas)
}
