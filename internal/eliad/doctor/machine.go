package doctor

import (
	"context"
	"net"
	"slices"
	"strings"

	"elia/internal/eliad/clusterfile"
)

// isLocal reports whether a server is on this machine. The user's word counts first, since behind a
// translated address a machine cannot tell that it is meant.
func (d *doctor) isLocal(ctx context.Context, s *server) bool {
	if d.only != AllServers {
		return sameMachine(s.Address, d.servers[d.only].Address)
	}
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	addresses, _ := net.DefaultResolver.LookupIP(ctx, "ip", hostOf(s.Address)) // checkPorts reports a name that is unknown
	own, _ := net.InterfaceAddrs()                                             // without them, only loopback counts
	return slices.ContainsFunc(addresses, func(ip net.IP) bool {
		return ip.IsLoopback() || slices.ContainsFunc(own, func(address net.Addr) bool {
			network, ok := address.(*net.IPNet)
			return ok && network.IP.Equal(ip)
		})
	})
}

func hostOf(address string) string {
	host, _, _ := net.SplitHostPort(address) // the cluster file's reader has checked it
	return host
}

func sameMachine(a, b string) bool {
	return hostOf(a) == hostOf(b) || clusterfile.IsLoopback(a) && clusterfile.IsLoopback(b)
}

// isBeside reports whether two servers are known to be on one machine.
func (s *server) isBeside(other *server) bool {
	return sameMachine(s.Address, other.Address) || s.local && other.local
}

// isPrivate reports whether an address leads to another place on each machine.
func isPrivate(address string) bool {
	return strings.Contains(address, "/") || clusterfile.IsLoopback(address)
}

// levelHere is the level of a failure to read or reach something that every server needs. On a machine
// with no server, such as an operator's, that says nothing about the cluster.
func (d *doctor) levelHere() Level {
	return levelOn(slices.ContainsFunc(d.servers, func(s *server) bool { return s.local }))
}

func levelOn(local bool) Level {
	if local {
		return Error
	}
	return Unchecked
}

const runThere = "Run eliad doctor with --server N on that server's machine."

// remedyOn adds to a remedy, if the failure was on another machine than the one that matters.
func remedyOn(level Level, remedy string) string {
	if level == Unchecked {
		return remedy + "\nIt may be in order where it is needed. " + runThere
	}
	return remedy
}
