package runtime

import "time"

// Status is what an operator wants to know of a node.
type Status struct {
	// Cluster is the same on all servers that share a log. Positions mean nothing in another cluster.
	Cluster  string
	Position Position
	// Holding is set during this server's turn, and Queued counts the global operations that wait for one.
	Holding bool
	Queued  int
	// Unapplied counts the turns that the node has read and not yet applied, and Lag is how long the first has waited.
	Unapplied int
	Lag       time.Duration
	// ApplyErr is why they cannot be applied, if that is so, and ApplyFailures counts the attempts that have failed in a row.
	ApplyErr      error
	ApplyFailures int
	// Holder is the server that has the token, or nil if the node knows of none.
	Holder *Holder
	// LogErr is set if the latest attempt to append to the log has failed. Holder may then be out of date.
	LogErr error
}

// Status returns the node's present state.
func (n *Node) Status() Status {
	n.mu.Lock()
	defer n.mu.Unlock()
	s := Status{Cluster: n.cluster, Position: n.reached, Holding: n.turn != nil, Queued: n.queued(), Unapplied: n.machine.Backlog(), Holder: n.holder()}
	s.ApplyFailures, s.ApplyErr = n.activities.apply.Failures()
	_, s.LogErr = n.activities.append.Failures()
	if s.Unapplied > 0 {
		s.Lag = time.Since(n.backlogSince)
	}
	return s
}
