package faults

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"
	"github.com/nats-io/nats.go"
	js "github.com/nats-io/nats.go/jetstream"

	"elia/internal/testkit/mariadbtest"
	"elia/internal/testkit/programtest"
	"elia/internal/testkit/proxy"
	"elia/runtime"
)

// patience bounds every wait. It covers two elections on a busy machine.
const patience = 45 * time.Second

// A cluster is the processes of a run. Only the test's own goroutine may use it.
type cluster struct {
	t       *testing.T
	brokers []*child
	sites   []*site
	// api reaches the brokers past the proxies.
	api js.JetStream
}

// A site is one server: a node, its database, and the proxies through which it reaches that and each broker.
type site struct {
	node         *child
	socket       string
	database     *mariadbtest.Server
	databaseLink *proxy.Proxy
	logLinks     []*proxy.Proxy
}

func startCluster(t *testing.T) *cluster {
	t.Helper()
	// The driver would report each connection that a fault breaks.
	must(t, mysql.SetLogger(log.New(io.Discard, "", 0)))
	c, dir := &cluster{t: t}, t.TempDir()
	addresses := freeAddresses(t, 2*servers)
	clients, routes := addresses[:servers], addresses[servers:]
	for i := range servers {
		name := brokerName(i)
		path := filepath.Join(dir, name)
		config := fmt.Appendf(nil, brokerConfig, name, clients[i], path, routes[i], strings.Join(routes, `", "nats://`))
		must(t, os.WriteFile(path+".conf", config, 0o600))
		c.brokers = append(c.brokers, startChild(t, name, path+".log", role{Broker: path + ".conf"}))
	}
	for i := range runtime.Server(servers) {
		c.sites = append(c.sites, startSite(t, dir, i, clients))
	}

	conn, err := nats.Connect(strings.Join(clients, ","), nats.IgnoreDiscoveredServers(),
		nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.ReconnectWait(100*time.Millisecond))
	must(t, err)
	t.Cleanup(conn.Close)
	c.api, err = js.New(conn, js.WithDefaultTimeout(2*time.Second))
	must(t, err)
	return c
}

func brokerName(i int) string { return fmt.Sprint("broker", i) }

// brokerConfig is the one in docs/eliad.md, without credentials.
const brokerConfig = `
server_name: %q
listen: %q
jetstream { store_dir: %q, sync_interval: always }
cluster { name: elia, listen: %q, routes: ["nats://%s"] }
`

// freeAddresses returns addresses that stay free while their broker is down.
func freeAddresses(t *testing.T, n int) (addresses []string) {
	t.Helper()
	for range n {
		addresses = append(addresses, fmt.Sprint("127.0.0.1:", programtest.FreePort(t)))
	}
	return addresses
}

// unskippable fails where a test would be skipped.
type unskippable struct{ testing.TB }

func (u unskippable) Skipf(format string, args ...any) { u.Fatalf(format, args...) }

func startSite(t *testing.T, dir string, server runtime.Server, brokers []string) *site {
	t.Helper()
	name := fmt.Sprint("node", server)
	path := filepath.Join(dir, name)
	s := &site{socket: path, database: mariadbtest.Start(unskippable{t}, "--innodb-log-file-size=32M")}
	for _, statement := range schema {
		_, err := s.database.DB.Exec(statement)
		must(t, err)
	}
	dsn, err := mysql.ParseDSN(s.database.DSN)
	must(t, err)
	s.databaseLink = proxy.Start(t, dsn.Net, dsn.Addr)
	dsn.Net, dsn.Addr = "tcp", s.databaseLink.Addr()
	var urls []string
	for _, address := range brokers {
		link := proxy.Start(t, "tcp", address)
		s.logLinks, urls = append(s.logLinks, link), append(urls, link.Addr())
	}
	config := &nodeConfig{Server: server, Socket: s.socket, DSN: dsn.FormatDSN(), URL: strings.Join(urls, ",")}
	s.node = startChild(t, name, path+".log", role{Node: config})
	return s
}

// await repeats try until it succeeds. It fails the test if that takes too long, or if a process
// ends that was not meant to.
func (c *cluster) await(what string, try func() error) {
	c.t.Helper()
	children := slices.Clone(c.brokers)
	for _, s := range c.sites {
		children = append(children, s.node)
	}
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		err := try()
		for _, child := range children {
			if child.dead() && !child.killed {
				c.t.Fatalf("%s has ended by itself, while waiting until %s", child.name, what)
			}
		}
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			c.t.Fatalf("waited %v until %s: %v", patience, what, err)
		}
	}
}

// stream returns the stream as its leader describes it, once all running brokers follow that.
func (c *cluster) stream() (stream js.Stream) {
	c.t.Helper()
	c.await("the stream has a leader, and its followers are current", func() (err error) {
		if stream, err = c.api.Stream(c.t.Context(), "elia"); err != nil {
			return err
		}
		group := stream.CachedInfo().Cluster
		if group.LeaderSince == nil {
			return errors.New("there is no leader")
		}
		for _, peer := range group.Replicas {
			if (!peer.Current || peer.Offline) && !c.broker(peer.Name).killed {
				return fmt.Errorf("%s lags", peer.Name)
			}
		}
		return nil
	})
	return stream
}

// broker finds a broker by name. One that the others have not heard of yet goes by another name.
func (c *cluster) broker(name string) *child {
	for _, broker := range c.brokers {
		if broker.name == name {
			return broker
		}
	}
	return &child{}
}

// logged reports whether an entry that the log holds now contains the text.
func (c *cluster) logged(text []byte) bool {
	c.t.Helper()
	stream := c.stream()
	state := stream.CachedInfo().State
	ctx, cancel := context.WithTimeout(c.t.Context(), patience)
	defer cancel()
	for number := state.FirstSeq; number <= state.LastSeq; number++ {
		// An entry may have been trimmed since.
		if msg, err := stream.GetMsg(ctx, number); !errors.Is(err, js.ErrMsgNotFound) {
			must(c.t, err)
			if bytes.Contains(msg.Data, text) {
				return true
			}
		}
	}
	return false
}

// count runs a query for one number on a server's database, past its proxy.
func (c *cluster) count(server int, query string, args ...any) (n int) {
	c.t.Helper()
	must(c.t, c.sites[server].database.DB.QueryRow(query, args...).Scan(&n))
	return n
}

// lines counts an operation's committed lines in a server's ledger.
func (c *cluster) lines(server int, op operation) int {
	c.t.Helper()
	return c.count(server, "SELECT COUNT(*) FROM ledger WHERE operation = ?", op.Number)
}
