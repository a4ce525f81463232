package mariadbtest

import "testing"

// Kill ends the server with SIGKILL, and leaves it down until [Server.Restart].
func (s *Server) Kill(tb testing.TB) {
	tb.Helper()
	s.stop(tb)
}

// Restart starts a killed server again on the same data and socket, and waits until it answers.
func (s *Server) Restart(tb testing.TB) {
	tb.Helper()
	s.launch(tb)
}
