package gateway

import (
	"fmt"
	"slices"
	"sync"
)

// RecordTransitions starts to record the transitions of all sessions. It must be called before any
// gateway starts. The function that it returns lists those of the table that none has taken.
func RecordTransitions() (untaken func() []string) {
	var taken sync.Map
	testHookTransition = func(from, to state) { taken.Store([2]state{from, to}, true) }
	return func() (list []string) {
		for from, next := range transitions {
			for _, to := range next {
				if _, ok := taken.Load([2]state{from, to}); !ok {
					list = append(list, fmt.Sprint(from, " → ", to))
				}
			}
		}
		slices.Sort(list)
		return list
	}
}

// CommitAfterUnlistedTransition acts as a bug would: it makes a session whose transaction is open take
// a transition that is not listed, and then carries on and commits.
func (g *Gateway) CommitAfterUnlistedTransition(connection uint32) error {
	g.mu.Lock()
	s := g.sessions[connection]
	g.mu.Unlock()
	s.mu.Lock()
	defer s.mu.Unlock()
	// Without the closing that follows a cancellation a moment later, only enter itself can stop the commit.
	if l := s.local.link; l != nil {
		l.detach()
	}
	for _, remote := range s.remotes {
		remote.link.detach()
	}
	s.enter(transactionOpenAfterDiscard)
	return s.endTransaction(true)
}
