package gateway

import (
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"elia/runtime/internal/protocol"
)

// Dependency is something that a server cannot start without.
type Dependency string

// The dependencies of a server.
const (
	OwnDatabase Dependency = "its database"
	SharedLog   Dependency = "the log"
)

// A server that takes no operations says what it is doing, in a message such as "server 1 is
// stopping". Peers, eliad status and the shim read these words, so they never change.
const (
	starting   = "starting"
	waitingFor = "waiting for "
	stopping   = "stopping"
)

func notServing(config *Config, activity string) *protocol.Error {
	return unavailable.errorf("server %d is %s", config.Server, activity)
}

// activityOf is the inverse of notServing. For any other error, the activity is "".
func activityOf(err error) (server int, activity string) {
	refusal, ok := errors.AsType[*protocol.Error](err)
	if !ok || refusal.Number != unavailable.number {
		return 0, ""
	}
	subject, activity, _ := strings.Cut(refusal.Message, " is ")
	if _, err := fmt.Sscanf(subject+"\n", messagePrefix+"server %d\n", &server); err != nil {
		return 0, ""
	}
	return server, activity
}

// StartupListener is the listener of a server whose gateway has yet to start. It refuses each login
// with an error that says what the server waits for. The first call of Accept ends that, so it is given to [Start] like any listener.
type StartupListener struct {
	*net.TCPListener
	activity atomic.Pointer[string]
	// handOver ends the refusals, and returns when they take no more connections.
	handOver func()
}

// ListenDuringStartup binds an address. Of the config it needs neither the node nor the store.
func ListenDuringStartup(address string, config Config) (*StartupListener, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	l := &StartupListener{TCPListener: listener.(*net.TCPListener)}
	l.Proceeding()
	done := make(chan struct{})
	l.handOver = sync.OnceFunc(func() {
		_ = l.SetDeadline(time.Unix(1, 0)) // it fails only on a closed listener, whose Accept has returned too
		<-done
		_ = l.SetDeadline(time.Time{})
	})
	go func() {
		defer close(done)
		l.refuseLogins(&config)
	}()
	return l, nil
}

// refuseLogins checks each password first. The cause may name hosts, which strangers should not learn,
// and only an error after the greeting has the SQLSTATE that makes a driver try its next host.
func (l *StartupListener) refuseLogins(config *Config) {
	// The database's own version is not known yet, and no client gets far enough to depend on it.
	authenticator := protocol.NewAuthenticator("8.0.0-elia", config.TLS, config.accounts())
	logins := make(chan struct{}, maxLogins)
	for {
		conn, err := l.TCPListener.Accept()
		if errors.Is(err, net.ErrClosed) || errors.Is(err, os.ErrDeadlineExceeded) {
			return
		}
		if err != nil {
			time.Sleep(100 * time.Millisecond)
			continue
		}
		select {
		case logins <- struct{}{}:
			go func() {
				_, _, _ = authenticator.Accept(conn, func(protocol.Login) *protocol.Error { return notServing(config, l.Activity()) })
				_ = conn.Close()
				<-logins
			}()
		default:
			protocol.Refuse(conn, notServing(config, starting))
			_ = conn.Close()
		}
	}
}

// accounts maps each user that may log in to its password.
func (c *Config) accounts() map[string]string {
	passwords := map[string]string{}
	maps.Copy(passwords, c.Passwords)
	passwords[PeerUser] = c.Peers[c.Server].Password
	return passwords
}

// Accept implements [net.Listener].
func (l *StartupListener) Accept() (net.Conn, error) {
	l.handOver()
	return l.TCPListener.Accept()
}

// WaitingFor records that the server cannot go on, and why.
func (l *StartupListener) WaitingFor(what Dependency, cause error) {
	l.activity.Store(new(fmt.Sprintf("%s%s: %v", waitingFor, what, cause)))
}

// Proceeding records that the server waits for nothing.
func (l *StartupListener) Proceeding() { l.activity.Store(new(starting)) }

// Activity completes the sentence "the server is …".
func (l *StartupListener) Activity() string { return *l.activity.Load() }
