// Package proxy relays connections on the loopback interface, so that a test can cut them.
package proxy

import (
	"net"
	"sync"
	"testing"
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

// Proxy relays to one server.
type Proxy struct {
	listener         net.Listener
	network, address string
	relays           sync.WaitGroup

	mu      sync.Mutex
	changed sync.Cond
	state   State
	conns   map[net.Conn]bool
	cue     func(client net.Conn, sent []byte) bool
}

// Start relays from a free port to the address until the test ends.
func Start(tb testing.TB, network, address string) *Proxy {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	p := &Proxy{listener: listener, network: network, address: address, conns: map[net.Conn]bool{}}
	p.changed.L = &p.mu
	p.relays.Go(func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			p.relays.Go(func() { p.relay(client) })
		}
	})
	tb.Cleanup(func() {
		_ = listener.Close()
		p.Set(Cut)
		p.relays.Wait()
	})
	return p
}

// Addr returns the host and port that clients dial.
func (p *Proxy) Addr() string { return p.listener.Addr().String() }

// Set changes the state, and returns how many clients were connected.
func (p *Proxy) Set(state State) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	connected := len(p.conns) / 2
	if p.state = state; state == Cut {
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
	server, err := net.Dial(p.network, p.address)
	if err != nil {
		return
	}
	defer server.Close()
	if !p.admit(client, server) {
		return
	}
	p.relays.Go(func() { p.copy(server, client, false) })
	p.copy(client, server, true)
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
func (p *Proxy) copy(to, from net.Conn, replies bool) {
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
			_, err = to.Write(buffer[:n])
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, conn := range []net.Conn{to, from} {
		_ = conn.Close()
		delete(p.conns, conn)
	}
}
