package rig

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"elia/internal/testkit/proxy"
)

// Galera is a cluster of MariaDB servers.
type Galera struct {
	Nodes []*Server

	lab     *Lab
	network *Network
	port    int
	closers
}

var providers = []string{"/usr/lib/galera/libgalera_smm.so", "/usr/lib64/galera-4/libgalera_smm.so"}

// StartGalera returns when all nodes are synced. Node i is at site i.
func StartGalera(ctx context.Context, lab *Lab, network *Network, nodes int) (_ *Galera, err error) {
	free, err := net.Listen("tcp", "127.0.1.1:0")
	if err != nil {
		return nil, err
	}
	g := &Galera{lab: lab, network: network, port: free.Addr().(*net.TCPAddr).Port}
	defer g.onError(&err)
	if err := free.Close(); err != nil {
		return nil, err
	}
	return g, g.grow(ctx, nodes)
}

// noTransfer stands in for the state transfer script, which would need rsync and another user than
// root. All nodes start from one copy, and Galera itself sends what has happened since.
const noTransfer = `#!/bin/sh
case "$*" in
*"--role joiner"*) echo "ready 127.0.0.1:1"; echo "%[1]s:%[2]s 0" ;;
*) echo "done %[1]s:%[2]s" ;;
esac
`

var savedState = regexp.MustCompile(`uuid: +(\S+)\nseqno: +(\d+)`)

// firstState returns the folder of a node that was alone, and has shut down.
func (g *Galera) firstState(ctx context.Context) (string, error) {
	first, err := g.start(ctx, g.lab.template.DataDir(), 0)
	if err != nil {
		return "", err
	}
	if _, err := first.Admin.ExecContext(ctx, "SHUTDOWN"); err != nil {
		return "", err
	}
	<-first.daemon.Exited()
	text, err := os.ReadFile(filepath.Join(first.daemon.DataDir(), "grastate.dat"))
	state := savedState.FindSubmatch(text)
	if state == nil {
		return "", errors.Join(errors.New("the first Galera node saved no state"), err)
	}
	return first.daemon.DataDir(), errors.Join(os.Remove(filepath.Join(first.daemon.DataDir(), "galera.cache")),
		os.WriteFile(filepath.Join(g.lab.Dir, "wsrep_sst_same"), fmt.Appendf(nil, noTransfer, state[1], state[2]), 0o700))
}

// Nodes tell each other of the addresses that they see their peers connect from, and dial those. So
// node i listens on 127.0.1.(i+1), and all others know it as 127.0.2.(i+1), which is its proxy.
func (g *Galera) address(node int, proxied bool) *net.TCPAddr {
	ip := net.IPv4(127, 0, 1, byte(node+1))
	if proxied && g.network != nil {
		ip = net.IPv4(127, 0, 2, byte(node+1))
	}
	return &net.TCPAddr{IP: ip, Port: g.port}
}

func (g *Galera) startProxy(node int) error {
	relay, err := proxy.Listen(g.address(node, true).String(), func(client net.Conn) (proxy.Link, error) {
		source := client.RemoteAddr().(*net.TCPAddr).IP.To4()
		if source[2] != 1 {
			return proxy.Link{}, fmt.Errorf("%s is no node", source)
		}
		from := int(source[3]) - 1
		server, err := net.DialTCP("tcp", &net.TCPAddr{IP: g.address(from, true).IP}, g.address(node, false))
		return g.network.link(from, node, server), err
	})
	if err == nil {
		g.add(relay.Close)
	}
	return err
}

func (g *Galera) grow(ctx context.Context, n int) (err error) {
	if g.lab.galera == "" {
		if g.lab.galera, err = g.firstState(ctx); err != nil {
			return err
		}
	}
	for node := range n {
		if g.network != nil {
			if err := g.startProxy(node); err != nil {
				return err
			}
		}
		server, err := g.start(ctx, g.lab.galera, node)
		if err != nil {
			return err
		}
		g.Nodes = append(g.Nodes, server)
	}
	return nil
}

func (g *Galera) start(ctx context.Context, template string, node int) (*Server, error) {
	provider := slices.IndexFunc(providers, func(path string) bool { _, err := os.Stat(path); return err == nil })
	if provider < 0 {
		return nil, fmt.Errorf("%s is missing; install galera-4", providers[0])
	}
	own, join := g.address(node, false), ""
	if node > 0 {
		join = g.address(0, true).String()
	}
	server, err := g.lab.start(ctx, template, []string{
		"--wsrep-on=ON", "--wsrep-provider=" + providers[provider], "--binlog-format=ROW", "--innodb-autoinc-lock-mode=2",
		"--wsrep-cluster-address=gcomm://" + join, "--wsrep-node-address=" + own.String(), fmt.Sprint("--wsrep-node-name=node", node),
		"--wsrep-sst-method=same", "--wsrep-slave-threads=8",
		// The windows let commits follow one another on a slow link.
		fmt.Sprintf("--wsrep-provider-options=gmcast.listen_addr=tcp://%s;ist.recv_bind=%s;gcache.size=64M;evs.send_window=512;evs.user_send_window=256;gcs.fc_limit=256", own, own.IP),
	})
	if err != nil {
		return nil, err
	}
	g.add(func() error { server.Stop(); return nil })
	return server, server.daemon.Await(ctx, "SELECT variable_value = 'Synced' FROM information_schema.global_status WHERE variable_name = 'wsrep_local_state_comment'")
}

// Close stops the nodes.
func (g *Galera) Close() error { return g.close() }
