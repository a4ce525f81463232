// Package clusterfile reads the YAML file that describes a cluster of eliad servers. docs/eliad.md has its keys.
package clusterfile

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"elia/internal/lockfile"
	"elia/internal/text/inputerr"
	"elia/internal/text/yamlfile"
	"elia/runtime/gateway"
)

// Cluster is the content of the file. Its paths are ready to open.
type Cluster struct {
	Plan string
	// OlderPlans has the lock files of builds that still run.
	OlderPlans []string
	Servers    []Server
	Clients    []Client
	// PeerPassword also guards the embedded log.
	PeerPassword Secret
	Log          Log
	Spread       bool
	// WarnOnly is set by guard: warn.
	WarnOnly bool
	Limits   Limits

	serversAt inputerr.Position
}

// Server is one eliad.
type Server struct {
	// Address is where clients and peers reach it, and Listen what it binds. Admin is empty or its HTTP address.
	Address, Listen, Admin string
	Database               Database
	TLS                    *TLS
}

// Database is a server's own.
type Database struct {
	// Address is a host and port, or the path of a socket.
	Address, Name, User string
	Password            Secret
	TLS                 *TLS
}

// Client is an account of the application's.
type Client struct {
	User     string
	Password Secret
}

// Log is an external JetStream if it has a URL, and otherwise one that server 0 runs.
type Log struct {
	URL, Stream, User, Credentials string
	Replicas                       int
	Password, Token                Secret
	TLS                            *TLS
	Dir, Listen                    string
}

// Limits adds the node's to the gateway's.
type Limits struct {
	gateway.Limits
	Turn            time.Duration
	Parallel, Queue int

	transactions limitRules
}

type reader struct{ dir string }

func (r reader) path(v yamlfile.Value) string {
	if path := v.Text(); filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(r.dir, v.Text())
}

// Read reads the file, but no secret. Its error is a *inputerr.Error.
func Read(path string) (*Cluster, error) {
	file, err := yamlfile.Open(path)
	if err != nil {
		return nil, &inputerr.Error{Position: inputerr.Position{File: path}, Cause: "no such cluster file", Remedy: "docs/eliad.md shows how to write one."}
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	r := reader{dir}
	c := &Cluster{
		Plan:   filepath.Join(r.dir, lockfile.FileName),
		Log:    Log{Dir: filepath.Join(r.dir, "elia-log"), Listen: "127.0.0.1:4222"},
		Limits: Limits{Parallel: 1},
	}
	var common Server
	var servers []yamlfile.Value
	file.Root().Fields(
		yamlfile.Optional("plan", func(v yamlfile.Value) { c.Plan = r.path(v) }),
		yamlfile.Optional("older_plans", func(v yamlfile.Value) {
			for _, item := range v.List() {
				c.OlderPlans = append(c.OlderPlans, r.path(item))
			}
		}),
		yamlfile.Required("servers", func(v yamlfile.Value) { servers, c.serversAt = v.List(), v.Position() }),
		yamlfile.Optional("database", func(v yamlfile.Value) { r.database(v, &common.Database) }),
		yamlfile.Optional("tls", func(v yamlfile.Value) { common.TLS = r.tls(v, nil) }),
		yamlfile.Required("clients", func(v yamlfile.Value) { c.Clients = r.clients(v) }),
		yamlfile.Required("peer_password", func(v yamlfile.Value) { c.PeerPassword = r.secret(v) }),
		yamlfile.Optional("log", func(v yamlfile.Value) { r.log(v, &c.Log) }),
		yamlfile.Optional("keyless", func(v yamlfile.Value) { c.Spread = v.OneOf("here", "spread") == 1 }),
		yamlfile.Optional("guard", func(v yamlfile.Value) { c.WarnOnly = v.OneOf("refuse", "warn") == 1 }),
		yamlfile.Optional("limits", c.Limits.read),
	)
	taken := map[string]int{}
	for i, v := range servers {
		s := r.server(v, common)
		for _, use := range []string{"the address " + s.Address, "the database " + s.Database.Name + " at " + s.Database.reachedFrom(s.Address)} {
			if other, twice := taken[use]; twice {
				v.Fail(fmt.Sprintf("servers %d and %d both have %s", other, i, use), "Give each server its own.")
			}
			taken[use] = i
		}
		c.Servers = append(c.Servers, s)
	}
	if err := file.Err(); err != nil {
		return nil, err
	}
	return c, nil
}

// reachedFrom tells apart the databases that servers on different machines each have on their own.
func (d Database) reachedFrom(server string) string {
	if strings.Contains(d.Address, "/") || IsLoopback(d.Address) {
		host, _, _ := net.SplitHostPort(server)
		return d.Address + " on " + host
	}
	return d.Address
}

func (r reader) server(v yamlfile.Value, s Server) Server {
	v.Fields(
		yamlfile.Required("address", func(v yamlfile.Value) { s.Address = address(v) }),
		yamlfile.Optional("listen", func(v yamlfile.Value) { s.Listen = address(v) }),
		yamlfile.Optional("admin", func(v yamlfile.Value) { s.Admin = address(v) }),
		yamlfile.Optional("database", func(v yamlfile.Value) { r.database(v, &s.Database) }),
		yamlfile.Optional("tls", func(v yamlfile.Value) { s.TLS = r.tls(v, s.TLS) }),
	)
	switch d := s.Database; {
	case s.Listen == "" && !IsLoopback(s.Address):
		v.Fail(s.Address+" is not a loopback address, and eliad listens on no other unless it is told to", "Add listen, such as 0.0.0.0 with the same port.")
	case d.Address == "" || d.Name == "" || d.User == "":
		v.Fail("the server's database needs an address, a name and a user", "Give them under database, here or at the top of the file.")
	case s.TLS != nil && s.TLS.Cert == "":
		v.Fail("the server's tls needs a cert and a key", "Give them under tls, here or at the top of the file.")
	}
	s.Listen = cmp.Or(s.Listen, s.Address)
	return s
}

// address takes a bare port to be on loopback.
func address(v yamlfile.Value) string {
	host, port, err := net.SplitHostPort(v.Text())
	if err != nil {
		host, port = "", v.Text()
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		v.Fail(fmt.Sprintf("%q is not an address", v.Text()), "Write it like 127.0.0.1:4400, or just 4400.")
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port)
}

// IsLoopback reports whether only this machine can reach a host and port.
func IsLoopback(address string) bool {
	host, _, _ := net.SplitHostPort(address)
	ip, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && ip.IsLoopback()
}

func (r reader) database(v yamlfile.Value, d *Database) {
	v.Fields(
		yamlfile.Optional("address", func(v yamlfile.Value) { d.Address = address(v) }),
		yamlfile.Optional("socket", func(v yamlfile.Value) { d.Address = r.path(v) }),
		yamlfile.Optional("name", func(v yamlfile.Value) { d.Name = v.Text() }),
		yamlfile.Optional("user", func(v yamlfile.Value) { d.User = v.Text() }),
		yamlfile.Optional("password", func(v yamlfile.Value) { d.Password = r.secret(v) }),
		yamlfile.Optional("tls", func(v yamlfile.Value) { d.TLS = r.tls(v, d.TLS) }),
	)
}

func (r reader) clients(list yamlfile.Value) (clients []Client) {
	seen := map[string]bool{gateway.PeerUser: true}
	for _, v := range list.List() {
		var c Client
		v.Fields(
			yamlfile.Required("user", func(v yamlfile.Value) { c.User = v.Text() }),
			yamlfile.Required("password", func(v yamlfile.Value) { c.Password = r.secret(v) }),
		)
		if seen[c.User] {
			v.Fail("the user "+c.User+" is taken", "Choose another name.")
		}
		seen[c.User], clients = true, append(clients, c)
	}
	if len(clients) == 0 {
		list.Fail("no client could log in", "List one, as in {user: shop, password: {env: SHOP_PASSWORD}}.")
	}
	return clients
}

func (r reader) log(v yamlfile.Value, l *Log) {
	defaults := *l
	v.Fields(
		yamlfile.Optional("dir", func(v yamlfile.Value) { l.Dir = r.path(v) }),
		yamlfile.Optional("listen", func(v yamlfile.Value) { l.Listen = address(v) }),
		yamlfile.Optional("url", func(v yamlfile.Value) { l.URL = v.Text() }),
		yamlfile.Optional("stream", func(v yamlfile.Value) { l.Stream = v.Text() }),
		yamlfile.Optional("replicas", func(v yamlfile.Value) { l.Replicas = v.Int(1) }),
		yamlfile.Optional("user", func(v yamlfile.Value) { l.User = v.Text() }),
		yamlfile.Optional("password", func(v yamlfile.Value) { l.Password = r.secret(v) }),
		yamlfile.Optional("token", func(v yamlfile.Value) { l.Token = r.secret(v) }),
		yamlfile.Optional("credentials", func(v yamlfile.Value) { l.Credentials = r.path(v) }),
		yamlfile.Optional("tls", func(v yamlfile.Value) { l.TLS = r.tls(v, nil) }),
	)
	if l.URL != "" && (l.Dir != defaults.Dir || l.Listen != defaults.Listen) || l.URL == "" && *l != (Log{Dir: l.Dir, Listen: l.Listen}) {
		v.Fail("the log mixes the keys of an embedded one with those of an external one", "Give either dir and listen, or url and how to log in there.")
	}
}

func (l *Limits) read(v yamlfile.Value) {
	v.Fields(
		yamlfile.Optional("connections", func(v yamlfile.Value) { l.Connections = v.Int(1) }),
		yamlfile.Optional("database_connections", func(v yamlfile.Value) { l.DatabaseConnections = v.Int(gateway.MinDatabaseConnections) }),
		yamlfile.Optional("packet", func(v yamlfile.Value) { l.Packet = v.Int(1024) }),
		yamlfile.Optional("stall", func(v yamlfile.Value) { l.Stall = v.Duration() }),
		yamlfile.Optional("turn", func(v yamlfile.Value) { l.Turn = v.Duration() }),
		yamlfile.Optional("wait", func(v yamlfile.Value) { l.Wait = v.Duration() }),
		yamlfile.Optional("restart", func(v yamlfile.Value) { l.Restart = v.Duration() }),
		yamlfile.Optional("parallel", func(v yamlfile.Value) { l.Parallel = v.Int(1) }),
		yamlfile.Optional("queue", func(v yamlfile.Value) { l.Queue = v.Int(1) }),
		yamlfile.Optional("slow", func(v yamlfile.Value) { l.Slow = v.Duration() }),
		yamlfile.Optional("transactions", func(v yamlfile.Value) { l.transactions = readLimitRules(v) }),
	)
}
