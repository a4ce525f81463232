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

// This file decides whether the stream continues where a reader is. If the reader needs entry 10, a
// stream that holds 4 to 12 does, and so does one that ends at 9. One that starts at 11 or ends at 8
// does not, nor does a new stream of the same name: that is a mismatch.
//
// A mismatch stops a node for good, so it must be certain, and a server's answer may be stale:
//
//   - It counts only if it comes from a leader that a majority has lately followed.
//   - Even then, a replica may have handed out an entry that the leader has committed but not yet
//     stored. So a mismatch is checked again after a barrier: a purge of nothing, which the leader
//     applies after all earlier entries.

// lease is how recently a follower must have been heard from to count as following. It is half of
// the shortest time for which a follower waits before it calls an election.
const lease = 2 * time.Second

var (
	errNoLeader = errors.New("the stream has no leader that a majority follows")
	errNotSent  = errors.New("a replica did not send the next entry")
)

// checkContinuity returns the number of the stream's last entry, having checked that the stream continues
// at entry next.
func (s *stream) checkContinuity(ctx context.Context, next uint64) (uint64, error) {
	last, err := s.askOneServer(ctx, next)
	if !errors.Is(err, runtime.ErrLogMismatch) {
		return last, err
	}
	switch err := s.barrier(ctx); {
	case isNotFound(err):
		// A server that is shutting down says so too, but not for long.
		sleep(ctx, idleTimeout)
		return s.askOneServer(ctx, next)
	case err != nil:
		return 0, err
	}
	last, err = s.askOneServer(ctx, next)
	if isNotFound(err) {
		return 0, errNoLeader // the leader has the stream, so this was a replica that is starting
	}
	return last, err
}

func isNotFound(err error) bool { return errors.Is(err, js.ErrStreamNotFound) }

// askOneServer is checkContinuity by a single answer, which may be stale.
func (s *stream) askOneServer(ctx context.Context, next uint64) (uint64, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	info, err := s.handle.Info(ctx)
	if isNotFound(err) {
		return 0, fmt.Errorf("%w: %w", runtime.ErrLogMismatch, err)
	}
	if err != nil {
		return 0, err
	}
	return info.State.LastSeq, s.checkInfo(info, next)
}

func (s *stream) checkInfo(info *js.StreamInfo, next uint64) error {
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
