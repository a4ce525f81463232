package gateway_test

import (
	"errors"
	"net"
	"testing"
	"time"

	"elia/runtime"
	"elia/runtime/gateway"
)

func restartWithin(limit time.Duration) func(*gateway.Config, *runtime.Config) {
	return func(config *gateway.Config, _ *runtime.Config) { config.Limits.Restart = limit }
}

// startOn starts a stopped gateway again.
func (s *server) startOn(t *testing.T, listener net.Listener) {
	t.Helper()
	s.config.Metrics = nil
	s.gateway = must(gateway.Start(t.Context(), listener, s.config))(t)
}

func wantWaiting(t *testing.T, what string, result <-chan error) {
	t.Helper()
	select {
	case err := <-result:
		t.Fatalf("%s did not wait: %v", what, err)
	case <-after(200):
	}
}

func TestOperationsWaitForAServerThatRestarts(t *testing.T) {
	c := startCluster(t, noTimeouts, restartWithin(time.Hour))
	peer, running, global, local := c.servers[1], c.connect(0), c.connect(0), c.connect(2)
	running.do("SELECT elia_begin('fill', 1)", "BEGIN", "INSERT INTO cart VALUES (1, '')")
	stopped := make(chan struct{})
	go func() {
		peer.gateway.Stop(t.Context())
		close(stopped)
	}()
	for peer.gateway.Ready(t.Context()) == nil {
		<-after(5)
	}
	duringDrain := global.background("SELECT elia_begin('buy', 1)")
	wantWaiting(t, "a global operation during the drain", duringDrain)
	// The running operation may be waiting for the pooled connection of this one.
	local.do("SELECT elia_begin('look', 1)", stock, "SELECT elia_end()")
	running.do("COMMIT", "SELECT elia_end()")
	<-stopped

	whileDown := local.background("SELECT elia_begin('look', 1)")
	wantWaiting(t, "an operation on a stopped server", whileDown)
	listener := must(gateway.ListenDuringStartup(peer.config.Peers[1].Address, peer.config))(t)
	wantWaiting(t, "an operation on a starting server", whileDown)
	peer.startOn(t, listener)
	must(0, errors.Join(<-duringDrain, <-whileDown))(t)
	local.want("SELECT COUNT(*) FROM cart", "1")
	local.do("SELECT elia_end()")
	global.do("SELECT elia_end()")

	// Its earlier notice does not cover a crash.
	peer.kill()
	local.fails("SELECT elia_begin('look', 1)", 9008, "cannot reach server 1")
}

func TestWaitForARestartIsBounded(t *testing.T) {
	c := startCluster(t, restartWithin(300*time.Millisecond))
	c.connect(0).fails("SELECT elia_stopping(1)", 9006, "for servers")
	c.servers[1].gateway.Stop(t.Context())
	c.connect(0).fails("SELECT elia_begin('look', 1)", 9008, "server 1 was stopped over 300ms ago: cannot reach server 1")
}

// A peer of the first release forwards whatever it does not know, under its own login.
func TestForwardedNoticeOfAStopIsRefused(t *testing.T) {
	c := startCluster(t)
	config := c.dsn(0)
	config.User, config.Passwd = gateway.PeerUser, c.servers[0].config.Peers[0].Password
	peer := must(connect(t, config))(t)
	peer.do("SELECT elia_stopping(1)", "SELECT elia_plan('"+digest+"')")
	peer.fails("SELECT elia_stopping(1)", 9006, "for servers")
}

func TestNobodyWaitsForAServerWithoutItsDatabase(t *testing.T) {
	c := startCluster(t, restartWithin(time.Hour))
	peer := c.servers[1]
	peer.gateway.Stop(t.Context())
	listener := must(gateway.ListenDuringStartup(peer.config.Peers[1].Address, peer.config))(t)
	defer listener.Close()
	listener.WaitingFor(gateway.OwnDatabase, errors.New("no such socket"))
	c.connect(0).fails("SELECT elia_begin('look', 1)", 9008, "server 1 is waiting for its database: no such socket")
	if status := must(gateway.Ask(t.Context(), peer.config.Peers[1]))(t); status.Server != 1 || status.State != "it is waiting for its database: no such socket" {
		t.Errorf("got the status %+v", status)
	}
}
