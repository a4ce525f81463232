package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"syscall"

	"elia/internal/eliad/clusterfile"
	"elia/runtime/gateway"
)

// binding is an address that a server listens on, with the key that gives it.
type binding struct{ key, address string }

// bindings starts with the gateway's.
func (d *doctor) bindings(s *server) []binding {
	all := []binding{{"listen", s.Listen}}
	if s.Listen == s.Address {
		all[0].key = "address"
	}
	if s.Admin != "" {
		all = append(all, binding{"admin", s.Admin})
	}
	if s.number == 0 && d.cluster.Log.URL == "" {
		all = append(all, binding{"log.listen", d.cluster.Log.Listen})
	}
	return all
}

// checkSharedPorts finds the addresses that the file itself rules out.
func (d *doctor) checkSharedPorts() {
	for _, s := range d.servers {
		for _, other := range d.servers[s.number:] {
			if s.isBeside(other) {
				d.checkOverlap(s, other)
			} else if clusterfile.IsLoopback(s.Address) != clusterfile.IsLoopback(other.Address) {
				d.add(Warning, topicServer, "some servers have a loopback address and others do not, so they may not all reach each other",
					"Give each server an address that the others can reach.")
			}
		}
	}
}

func (d *doctor) checkOverlap(s, other *server) {
	for i, a := range d.bindings(s) {
		for j, b := range d.bindings(other) {
			if (s != other || i < j) && overlap(a.address, b.address) {
				d.add(Error, topicServer, fmt.Sprintf("%s of server %d and %s of server %d both take the port of %s", a.key, s.number, b.key, other.number, a.address),
					"Give each its own port.", s, other)
			}
		}
	}
}

func overlap(a, b string) bool {
	hostA, portA, _ := net.SplitHostPort(a)
	hostB, portB, _ := net.SplitHostPort(b)
	return portA == portB && (hostA == hostB || isUnspecified(hostA) || isUnspecified(hostB))
}

// isUnspecified reports whether a host stands for every address of the machine, as 0.0.0.0 does.
func isUnspecified(host string) bool {
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsUnspecified()
}

// checkPorts finds out whether a server runs, and if not, whether it could listen.
func (d *doctor) checkPorts(ctx context.Context, s *server) {
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	if _, err := net.DefaultResolver.LookupHost(ctx, hostOf(s.Address)); err != nil {
		// This stops the other servers, whichever the run is about.
		d.add(d.levelHere(), topicServer, fmt.Sprintf("the address of server %d, %s, is not known on this machine", s.number, s.Address),
			remedyOn(d.levelHere(), "Correct it, or give the name to this machine's resolver."))
	}
	// No password goes to a port of this machine that is free.
	taken := s.local && errors.Is(tryListen(s.Listen), syscall.EADDRINUSE)
	answers := s.peer != nil && (taken || !s.local) && d.ask(ctx, s)
	if !s.local || answers {
		return
	}
	for _, b := range d.bindings(s) {
		if err := tryListen(b.address); err != nil {
			d.add(Error, topicServer, fmt.Sprintf("it cannot take its %s: %v", b.key, err),
				"Give it a free port on an address of this machine, or stop what listens there.", s)
		}
	}
}

func tryListen(address string) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	return listener.Close()
}

// ask logs in to a server as a peer would, and reports whether what answers may be that server.
func (d *doctor) ask(ctx context.Context, s *server) bool {
	status, err := gateway.Ask(ctx, *s.peer)
	network, _ := errors.AsType[*net.OpError](err)
	switch {
	case network != nil && network.Op == "dial", err != nil && ctx.Err() != nil:
		return false // it does not run, or another program has its port
	case err != nil:
		d.add(Error, topicServer, fmt.Sprintf("what listens at %s does not let a peer in: %v", s.Address, err),
			cmp.Or(handshakeRemedy(err, "tls"), "If that is the server, give it and the doctor the same peer_password and tls. If not, choose another port."), s)
	case status.Server != s.number:
		d.add(Error, topicServer, fmt.Sprintf("server %d runs at its address, %s", status.Server, s.Address),
			"Start each server with its own --server, and keep the order of the list.", s)
	default:
		s.running = true
		if status.State != gateway.StateReady {
			d.add(Error, topicServer, "it runs, and is not ready: "+status.State, "Mend that cause. The server's own log may say more.", s)
		}
	}
	return true
}
