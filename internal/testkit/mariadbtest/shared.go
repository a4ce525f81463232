package mariadbtest

import (
	"fmt"
	"os"
	"slices"
	"sync"
	"testing"
)

// Shared is one server for all the tests of a package, each with its own [Server.NewDatabase].
// The first test that asks for it starts it, and TestMain must stop it.
type Shared struct {
	mu       sync.Mutex
	server   *Server
	cleanups []func()
}

// Server returns the server, or skips the test as [Start] does.
func (s *Shared) Server(tb testing.TB) *Server {
	tb.Helper()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.server == nil {
		s.server = Start(outliving{tb, s})
	}
	return s.server
}

// Stop stops the server, if it was started, and removes its data.
func (s *Shared) Stop() {
	for _, cleanup := range slices.Backward(s.cleanups) {
		cleanup()
	}
}

// outliving is a test whose cleanups wait for [Shared.Stop], when it can no longer take their errors.
type outliving struct {
	testing.TB
	shared *Shared
}

func (o outliving) Cleanup(f func())                  { o.shared.cleanups = append(o.shared.cleanups, f) }
func (outliving) Error(args ...any)                   { fmt.Fprintln(os.Stderr, args...) }
func (o outliving) Errorf(format string, args ...any) { o.Error(fmt.Sprintf(format, args...)) }
