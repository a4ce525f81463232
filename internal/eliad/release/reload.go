package release

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"elia/internal/lockfile"
	"elia/runtime/gateway"
)

// stepTimeout bounds each step of a reload on one server. To stage, it may wait for a whole turn of another.
const stepTimeout = time.Minute

// ErrUnchanged is wrapped by the error of a reload that no server has taken up, nor will.
var ErrUnchanged = errors.New("no server has changed its plans")

// Outcome is what became of a reload on one server.
type Outcome struct {
	Before, After Report
	// Err is why it has not confirmed the reload. It still takes it up by itself, unless it restarts first.
	Err error
}

// Reload has all servers run the plans, or none. It returns an outcome for each server once the reload is committed.
func Reload(ctx context.Context, servers []gateway.Endpoint, settings Settings) ([]Outcome, error) {
	r := &reload{servers: servers, id: rand.Text(), outcomes: make([]Outcome, len(servers))}
	if err := r.stage(ctx, settings); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnchanged, err)
	}
	// From here on an interrupt must not cut the steps short.
	ctx = context.WithoutCancel(ctx)
	_, commitErr := r.ask(ctx, decider, request{Action: commit, Reload: r.id})
	replies := r.settle(ctx)
	switch decision := replies[decider]; {
	case commitErr == nil, decision.Committed == r.id:
	case decision.err == nil:
		return nil, fmt.Errorf("%w: %w", ErrUnchanged, commitErr)
	default:
		return nil, fmt.Errorf("all servers will take the plans up or none, and server %d decides which when it answers again; then see eliad status: %w", decider, commitErr)
	}
	for i, reply := range replies {
		o := &r.outcomes[i]
		o.After, o.Err = reply.Report, reply.err
		if o.Err == nil && reply.Committed != r.id {
			o.Err = fmt.Errorf("server %d has restarted, or cannot reach its database or server %d", i, decider)
		}
	}
	return r.outcomes, nil
}

type reload struct {
	servers  []gateway.Endpoint
	id       string
	outcomes []Outcome
}

func (r *reload) ask(ctx context.Context, server int, req request) (Report, error) {
	answer, err := ask(ctx, server, r.servers[server], req, stepTimeout)
	if err != nil {
		return answer, fmt.Errorf("server %d at %s: %w", server, r.servers[server].Address, err)
	}
	if answer.Refusal != "" {
		return answer, fmt.Errorf("server %d refuses: %s", server, answer.Refusal)
	}
	return answer, nil
}

// stage stages the plans on every server, or on none.
func (r *reload) stage(ctx context.Context, settings Settings) error {
	plans, err := newPlans(settings.Locks, len(r.servers))
	if err != nil {
		return err
	}
	if _, err := fit(nil, plans, nil); err != nil {
		return err
	}
	files, err := encodeLocks(settings.Locks)
	if err != nil {
		return err
	}
	// This finds the servers that are down, and clears away what a command that was killed has left.
	var cluster string
	for i := range r.servers {
		answer, err := r.ask(ctx, i, request{Action: settle})
		if err != nil {
			return err
		}
		if i > 0 && answer.Cluster != cluster {
			return fmt.Errorf("servers 0 and %d belong to different clusters", i)
		}
		cluster, r.outcomes[i].Before = answer.Cluster, answer
	}
	// The decider is first, so that the others never see a reload of which it does not know.
	for i := range r.servers {
		if _, err := r.ask(ctx, i, request{Action: stage, Reload: r.id, Locks: files, WarnOnly: settings.WarnOnly}); err != nil {
			r.settle(context.WithoutCancel(ctx))
			return err
		}
	}
	return nil
}

// settle ends the reload on each server in turn: it is dropped unless the decider has committed it.
func (r *reload) settle(ctx context.Context) []reply {
	replies := make([]reply, len(r.servers))
	for i := range replies {
		replies[i].Report, replies[i].err = r.ask(ctx, i, request{Action: settle, Reload: r.id})
	}
	return replies
}

// Describe returns a server's report. If there are locks, its Refusal says why they could not run there.
// The error is [gateway.ErrNoController] for a server of an earlier release.
func Describe(ctx context.Context, server int, at gateway.Endpoint, locks []*lockfile.Lock) (Report, error) {
	files, err := encodeLocks(locks)
	if err != nil {
		return Report{}, err
	}
	return ask(ctx, server, at, request{Action: describe, Locks: files}, stepTimeout)
}
