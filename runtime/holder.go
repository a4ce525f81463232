package runtime

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"elia/runtime/internal/warn"
	"elia/runtime/internal/wire"
)

// This file tells operators who has the token. The log shows which server has it. That server adds a
// note with the time at which it took the token, and the transactions that it runs.

// Holder is the server that has the token.
type Holder struct {
	Server Server `json:"server"`
	// Turn is the position that the end of its turn will be.
	Turn Position `json:"turn"`
	// Since is when it took the token. If it has not said so, it is when this node learnt of it.
	Since time.Time `json:"since"`
	// Transactions names those that it was last known to run, or to be about to run. It is empty if
	// it has not said: it may have died too soon, or run a release that never does.
	Transactions []string `json:"transactions,omitempty"`
}

// String returns a sentence such as "server 1 has held the token for Orders.place since 2026-03-01T09:30:00Z (12.5s)".
func (h Holder) String() string {
	var purpose string
	if len(h.Transactions) > 0 {
		purpose = " for " + strings.Join(h.Transactions, ", ")
	}
	return fmt.Sprintf("server %d has held the token%s since %s (%v)",
		h.Server, purpose, h.Since.UTC().Format(time.RFC3339), max(time.Since(h.Since), 0).Round(100*time.Millisecond))
}

func (h Holder) logAttributes() []any {
	return []any{"holder", int(h.Server), "transaction", strings.Join(h.Transactions, ", "), "since", h.Since.UTC(), "turn", uint64(h.Turn)}
}

const (
	// maxNamed is the most transactions that a note names.
	maxNamed = 8
	// heldUpAfter is how long a turn may keep others waiting before that is logged, in units of
	// Patience. A busy turn starts operations for one Patience, so that much is no sign of trouble.
	heldUpAfter = 2
)

// observedTurn is the turn that is under way on any server, or zero if the token is free.
type observedTurn struct {
	number uint64
	// since is when this node first saw it, by its own clock.
	since time.Time
	// warned is set once the node has logged that the turn holds others up.
	warned bool
}

// observeToken follows the token after each event. The caller holds the lock.
func (n *Node) observeToken() {
	h, held := n.machine.Holder()
	if !held {
		h.Turn = 0
	}
	if last := n.observed; h.Turn != last.number {
		if last.warned {
			n.config.Logger.Info("the turn that held up global operations has ended", "turn", last.number, "held_seconds", warn.Seconds(time.Since(last.since)))
		}
		n.observed = observedTurn{number: h.Turn, since: time.Now()}
	}
	if !held {
		return
	}
	own := h.Server == int(n.config.Server)
	if own {
		n.describeTurn()
	}
	if n.observed.warned || time.Since(n.observed.since) < heldUpAfter*n.config.Patience {
		return
	}
	if queued := n.queued(); queued > 0 || own && h.Waiting > 0 {
		n.observed.warned = true
		n.config.Logger.Warn("global operations are held up by the holder of the token", append(n.holder().logAttributes(), "queued", queued)...)
	}
}

// describeTurn gives the machine the note on this server's turn. When nothing runs any more the last
// note stays, since the turn is then shipping what those operations wrote. The caller holds the lock.
func (n *Node) describeTurn() {
	// Until the turn begins, the server is catching up for the first in its queue.
	operations := n.queue[:min(len(n.queue), 1)]
	if n.turn != nil {
		operations = n.turn.running
	}
	if len(operations) == 0 {
		return
	}
	var names []string
	for _, w := range operations {
		if len(names) < maxNamed && !slices.Contains(names, w.transaction) {
			names = append(names, w.transaction)
		}
	}
	note := wire.Append(nil, uint64(n.observed.since.UnixMilli()), uint64(len(names)))
	for _, name := range names {
		note = wire.AppendBytes(note, []byte(name))
	}
	n.machine.Describe(note)
}

// holder returns nil if the token is free, or if the node has stopped reading the log. The caller holds the lock.
func (n *Node) holder() *Holder {
	h, held := n.machine.Holder()
	if !held || n.machine.Full() {
		return nil
	}
	holder := &Holder{Server: Server(h.Server), Turn: Position(h.Turn), Since: n.observed.since.Truncate(time.Millisecond)}
	if h.Note == nil {
		return holder
	}
	r := wire.NewReader(h.Note)
	// The node may have started after the turn did. A later time can only come from a clock that is ahead.
	if since := time.UnixMilli(int64(r.Number())); since.Before(holder.Since) {
		holder.Since = since
	}
	for range r.Below(maxNamed + 1) {
		holder.Transactions = append(holder.Transactions, string(r.Bytes()))
	}
	return holder
}

// logRecovery says what the others have been waiting for since an earlier process ended with the token. The caller holds the lock.
func (n *Node) logRecovery() {
	if h := n.holder(); h != nil {
		n.config.Logger.Warn("this server had the token when it last ran, and ends that turn", h.logAttributes()...)
	}
}
