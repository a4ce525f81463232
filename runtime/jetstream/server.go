package jetstream

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const startTimeout = 10 * time.Second

// ServerConfig describes an embedded server. Only Dir is required.
type ServerConfig struct {
	// Dir holds the streams. It is created if need be.
	Dir string
	// Listen is an IP address and a port, by default a free one on 127.0.0.1. Any address but a
	// loopback one needs credentials.
	Listen string
	// User and Password, or Token, are what a client must give.
	User, Password string
	Token          string
}

// Server is a single JetStream server in this process. It syncs each entry before acknowledging it.
type Server struct {
	nats *server.Server
	lock io.Closer
	url  string
}

// Serve starts a server, and returns once it has recovered its streams and accepts clients.
func Serve(config ServerConfig) (*Server, error) {
	s, err := serve(config)
	if err != nil {
		return nil, fmt.Errorf("jetstream: start the server: %w", err)
	}
	return s, nil
}

func serve(config ServerConfig) (*Server, error) {
	address, err := config.check()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(config.Dir, 0o700); err != nil {
		return nil, err
	}
	inner, err := server.NewServer(&server.Options{
		Host:          address.Addr().String(),
		Port:          cmp.Or(int(address.Port()), server.RANDOM_PORT),
		Username:      config.User,
		Password:      config.Password,
		Authorization: config.Token,
		JetStream:     true,
		StoreDir:      config.Dir,
		SyncAlways:    true,
		NoSigs:        true,
	})
	if err != nil {
		return nil, err
	}
	// NATS takes no lock of its own, and two servers would overwrite each other's entries.
	lock, err := lockFile(filepath.Join(config.Dir, "lock"))
	if err != nil {
		return nil, err
	}
	s := &Server{nats: inner, lock: lock}
	if err := s.start(); err != nil {
		s.Close()
		return nil, err
	}
	host := address.Addr()
	if host.IsUnspecified() {
		host = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	s.url = "nats://" + netip.AddrPortFrom(host, inner.Addr().(*net.TCPAddr).AddrPort().Port()).String()
	return s, nil
}

func (c ServerConfig) check() (netip.AddrPort, error) {
	address, err := netip.ParseAddrPort(cmp.Or(c.Listen, "127.0.0.1:0"))
	switch {
	case c.Dir == "":
		return address, errors.New("there is no folder for its data")
	case err != nil:
		return address, fmt.Errorf("listen address %q is not an IP address and a port", c.Listen)
	case !address.Addr().IsLoopback() && c.User == "" && c.Token == "":
		return address, fmt.Errorf("%s is not a loopback address, so it needs credentials", c.Listen)
	}
	return address, checkLogin(c.User, c.Password, c.Token, "")
}

func (s *Server) start() error {
	var failure fatalLogger
	s.nats.SetLogger(&failure, false, false)
	s.nats.Start()
	if err := failure.err(); err != nil {
		return err
	}
	if !s.nats.ReadyForConnections(startTimeout) {
		return fmt.Errorf("not ready after %v", startTimeout)
	}
	return nil
}

// URL returns the address at which this machine reaches the server. It holds no credentials.
func (s *Server) URL() string { return s.url }

// Close stops the server and waits for it. It is safe to repeat.
func (s *Server) Close() {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
	_ = s.lock.Close() // nothing was written to it
}

// fatalLogger keeps the reason why a server did not start, which the server only tells its logger.
type fatalLogger struct {
	mutex  sync.Mutex
	reason error
}

func (l *fatalLogger) Fatalf(format string, args ...any) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.reason = cmp.Or(l.reason, fmt.Errorf(format, args...))
}

func (l *fatalLogger) err() error {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.reason
}

func (*fatalLogger) Errorf(string, ...any)  {}
func (*fatalLogger) Warnf(string, ...any)   {}
func (*fatalLogger) Noticef(string, ...any) {}
func (*fatalLogger) Debugf(string, ...any)  {}
func (*fatalLogger) Tracef(string, ...any)  {}
