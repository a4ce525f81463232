// Package proxy relays connections on the loopback interface, so that a test can cut or silence
// them, and a benchmark can delay them.
package proxy

import (
	"io"
	"net"
	"sync"
	"testing"
	"time"
)

// State is what a proxy does with its traffic.
type State uint8

// The states.
const (
	// Open relays.
	Open State = iota
	// Cut closes every connection, so that both ends know at once.
	Cut
	// Silent holds all bytes back, so that neither end is told. They arrive late, if both ends wait.
	Silent
	// Deaf holds back only what the server sends, so that requests take effect unconfirmed.
	Deaf
)

// Link is the far side of one client's connection.
type Link struct {
	Server net.Conn
	// Delay, if it is set, returns how long bytes take in each direction at this moment.
	Delay func() time.Duration
}

// Proxy relays the connections that it accepts.
type Proxy struct {
	listener net.Listener
	connect  func(client net.Conn) (Link, error)
	relays   sync.WaitGroup

	mu      sync.Mutex
	changed sync.Cond
	state   State
	conns   map[net.Conn]bool
	cue     func(client net.Conn, sent []byte) bool
}

// Listen accepts clients at the address, and relays each over the link that connect makes for it.
// A client for which that fails is disconnected.
func Listen(address string, connect func(client net.Conn) (Link, error)) (*Proxy, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	p := &Proxy{listener: listener, connect: connect, conns: map[net.Conn]bool{}}
	p.changed.L = &p.mu
	p.relays.Go(func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			p.relays.Go(func() { p.relay(client) })
		}
	})
	return p, nil
}

// Start relays from a free port to the address until the test ends.
func Start(tb testing.TB, network, address string) *Proxy {
	tb.Helper()
	p, err := Listen("127.0.0.1:0", func(net.Conn) (Link, error) {
		server, err := net.Dial(network, address)
		return Link{Server: server}, err
	})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = p.Close() })
	return p
}

// Close stops listening and cuts every connection.
func (p *Proxy) Close() error {
	err := p.listener.Close()
	p.Set(Cut)
	p.relays.Wait()
	return err
}

// Addr returns the host and port that clients dial.
func (p *Proxy) Addr() string { return p.listener.Addr().String() }

// Set changes the state, and returns how many clients were connected.
func (p *Proxy) Set(state State) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	connected := len(p.conns) / 2
	p.state = state
	if state == Cut {
		for conn := range p.conns {
			_ = conn.Close()
		}
		clear(p.conns)
	}
	p.changed.Broadcast()
	return connected
}

// DeafAfter shows cue what the clients send, one piece at a time. When that returns true, the
// proxy goes Deaf before the server can answer the piece.
func (p *Proxy) DeafAfter(cue func(client net.Conn, sent []byte) bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.cue = cue
}

func (p *Proxy) relay(client net.Conn) {
	defer client.Close()
	link, err := p.connect(client)
	if err != nil {
		return
	}
	server := link.Server
	defer server.Close()
	if !p.admit(client, server) {
		return
	}
	p.relays.Go(func() { p.copy(server, client, link.Delay, false) })
	p.copy(client, server, link.Delay, true)
}

func (p *Proxy) admit(client, server net.Conn) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.state == Cut {
		return false
	}
	p.conns[client], p.conns[server] = true, true
	return true
}

// copy relays one direction. When that ends it closes both connections.
func (p *Proxy) copy(to, from net.Conn, delay func() time.Duration, replies bool) {
	defer p.hangUp(to, from)
	var out io.Writer = to
	if delay != nil {
		delayed := newDelayedWriter(to, delay)
		defer delayed.drain()
		out = delayed
	}
	buffer := make([]byte, 32<<10)
	for err := error(nil); err == nil; {
		var n int
		n, err = from.Read(buffer)
		p.mu.Lock()
		if !replies && p.cue != nil && p.cue(from, buffer[:n]) {
			p.state, p.cue = Deaf, nil
		}
		for p.state == Silent || p.state == Deaf && replies {
			p.changed.Wait()
		}
		p.mu.Unlock()
		if err == nil {
			_, err = out.Write(buffer[:n])
		}
	}
}

func (p *Proxy) hangUp(conns ...net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, conn := range conns {
		_ = conn.Close()
		delete(p.conns, conn)
	}
}
