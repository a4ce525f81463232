package rig

import (
	"io"
	"net"
	"sync/atomic"
	"time"

	"elia/internal/testkit/proxy"
)

// Network delays the links between sites. A nil Network is one machine, with no proxies.
type Network struct {
	// RoundTrip is that between two sites.
	RoundTrip func(a, b int) time.Duration
	// Paused lifts the delays, for setting up.
	Paused atomic.Bool
}

// link joins two sites over a connection.
func (n *Network) link(from, to int, server net.Conn) proxy.Link {
	oneWay := n.RoundTrip(from, to) / 2
	return proxy.Link{Server: server, Delay: func() time.Duration {
		if n.Paused.Load() {
			return 0
		}
		return oneWay
	}}
}

// Proxy returns one through which a site reaches an address at another.
func (n *Network) Proxy(from, to int, network, address string) (*proxy.Proxy, error) {
	return proxy.Listen("127.0.0.1:0", func(net.Conn) (proxy.Link, error) {
		server, err := net.Dial(network, address)
		return n.link(from, to, server), err
	})
}

// Line is a client's connections to the servers. A request and its reply cost one round trip on it.
type Line struct {
	conns   []net.Conn
	closers closers
}

// Dial connects a client at a site to each of the first sites.
func (n *Network) Dial(site, servers int) (_ *Line, err error) {
	l := &Line{}
	defer l.closers.onError(&err)
	for server := range servers {
		echo, err := proxy.Listen("127.0.0.1:0", func(net.Conn) (proxy.Link, error) {
			near, far := net.Pipe()
			go func() { _, _ = io.Copy(far, far) }() // it ends when the line closes
			return n.link(site, server, near), nil
		})
		if err != nil {
			return nil, err
		}
		l.closers.add(echo.Close)
		conn, err := net.Dial("tcp", echo.Addr())
		if err != nil {
			return nil, err
		}
		l.closers.add(conn.Close)
		l.conns = append(l.conns, conn)
	}
	return l, nil
}

// Reach makes the round trip to a server.
func (l *Line) Reach(server int) error {
	if _, err := l.conns[server].Write([]byte{0}); err != nil {
		return err
	}
	_, err := l.conns[server].Read([]byte{0})
	return err
}

// Close hangs up.
func (l *Line) Close() error { return l.closers.close() }
