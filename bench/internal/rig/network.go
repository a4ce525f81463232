package rig

import (
	"io"
	"net"
	"sync/atomic"
	"time"
)

// Network delays the links between sites. A nil Network is one machine, with no proxies.
type Network struct {
	// RoundTrip is that between two sites.
	RoundTrip func(a, b int) time.Duration
	// Paused lifts the delays, for setting up.
	Paused atomic.Bool
}

// link is a proxy on loopback. route returns the far end for a client, and the two sites.
func (n *Network) link(address string, route func(client net.Conn) (server net.Conn, from, to int, err error)) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			server, from, to, err := route(client)
			if err != nil {
				_ = client.Close()
				continue
			}
			go n.carry(server, client, n.RoundTrip(from, to)/2)
			go n.carry(client, server, n.RoundTrip(from, to)/2)
		}
	}()
	return listener, nil
}

// Proxy returns a listener through which one site reaches an address at another.
func (n *Network) Proxy(from, to int, network, address string) (net.Listener, error) {
	return n.link("127.0.0.1:0", func(net.Conn) (net.Conn, int, int, error) {
		server, err := net.Dial(network, address)
		return server, from, to, err
	})
}

// carry delays each piece by itself, as a long wire does, so that pieces in flight do not add up.
func (n *Network) carry(to, from net.Conn, delay time.Duration) {
	type piece struct {
		data []byte
		due  time.Time
	}
	wire := make(chan piece, 4096)
	go func() {
		defer close(wire)
		for buffer := make([]byte, 32<<10); ; {
			size, err := from.Read(buffer)
			if err != nil {
				return
			}
			wire <- piece{append([]byte(nil), buffer[:size]...), time.Now().Add(delay)}
		}
	}()
	for p := range wire {
		if !n.Paused.Load() {
			time.Sleep(time.Until(p.due))
		}
		if _, err := to.Write(p.data); err != nil {
			_ = from.Close()
		}
	}
	_ = to.Close()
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
		proxy, err := n.link("127.0.0.1:0", func(net.Conn) (net.Conn, int, int, error) {
			near, far := net.Pipe()
			go func() { _, _ = io.Copy(far, far) }() // it ends when the line closes
			return near, site, server, nil
		})
		if err != nil {
			return nil, err
		}
		l.closers.add(proxy.Close)
		conn, err := net.Dial("tcp", proxy.Addr().String())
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
