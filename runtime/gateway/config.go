package gateway

import (
	"cmp"
	"crypto/tls"
	"log/slog"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/runtime"
	"elia/runtime/internal/protocol"
	"elia/runtime/mariadb"
)

// PeerUser is the name under which gateways log in to each other.
const PeerUser = "elia_peer"

// Endpoint is a database or a gateway, with the way to log in to it.
type Endpoint = protocol.Endpoint

// Plan is a routing table with what a gateway needs to guard it.
type Plan struct {
	Table *runtime.Table
	// Digest tells this plan from any other.
	Digest string
	// Aliases are further digests, of builds that announce the same transactions and place rows alike.
	Aliases []string
	// Writes has, for each transaction of the table, the tables that it may change. "*" is any.
	Writes [][]string
	// Partitioned lists the data that only one server has.
	Partitioned []Partitioned
	// Guard says what becomes of a statement of the plan's that touches data which its server does not own.
	Guard GuardMode
	// Regions tells the guard which server owns what. Trusted has, for each transaction of the table, what it may
	// take on trust, or is nil. Both come from a lock file.
	Regions Regions
	Trusted [][]Trust
}

// Regions is the data of a cluster that only one server has, with the rules that pick that server.
type Regions = placement.Regions

// Trust is a fact about a transaction's code that its statements do not show.
type Trust = lockfile.Trust

// GuardMode says what the guard does. A greater one does more.
type GuardMode uint8

// The modes.
const (
	// GuardOff checks nothing. It is for a plan that does not say where its data is.
	GuardOff GuardMode = iota
	// GuardWarn logs and counts a breach, and lets the statement run.
	GuardWarn
	// GuardRefuse also refuses it, with error 9010.
	GuardRefuse
)

// Partitioned is a table of which servers hold different rows, or different values in some columns.
// Names are in lower case.
type Partitioned struct {
	Table string
	// Rows is set if the servers hold different rows. Otherwise they differ only in Columns.
	Rows    bool
	Columns []string
}

// Config describes one server's gateway.
type Config struct {
	Plan   *Plan
	Server runtime.Server
	// Node runs on Store, and Database is the same database. The caller stops them after the gateway.
	Node     *runtime.Node
	Store    *mariadb.Store
	Database Endpoint
	// DatabaseSharedBy is how many gateways use the same database server, if more than this one do.
	DatabaseSharedBy int
	// Peers has the gateway of each server, this one included. All use PeerUser and one password.
	Peers []Endpoint
	// Passwords maps each user that a client may log in as to its password.
	Passwords map[string]string
	// TLS, if set, is required of clients and peers.
	TLS *tls.Config
	// Spread sends operations without a key to the servers round robin. Otherwise they run on this server.
	Spread  bool
	Limits  Limits
	Logger  *slog.Logger
	Metrics prometheus.Registerer
	// LimitsOf, if set, returns the limits that a transaction has in place of the general ones. It is asked once for each name.
	LimitsOf func(transaction string) TransactionLimits
	// Controller, if set, says which plans run. Plan is then only the one that the server was started for.
	Controller Controller
}

// Limits bound what clients may take. Zero means the default.
type Limits struct {
	// Connections is the number of clients. Each other gateway may bring as many. The default is 1000.
	Connections int
	// DatabaseConnections is how many connections to its database the gateway has for clients and peers.
	// The default is [DefaultDatabaseConnections].
	DatabaseConnections int
	// Packet is the size in bytes of a statement with its values. The default is 16 MiB.
	Packet int
	// Stall is how long a client may be silent while it holds a turn or has a transaction open. The default is 10 s.
	Stall time.Duration
	// Wait is how long an operation waits for the token, for its server to catch up, or for a connection to the database. The default is 30 s.
	Wait time.Duration
	// Restart is for how long after a peer's clean stop the operations on its keys wait for it. The default is 10 s.
	Restart time.Duration
	// Slow is the duration from which an operation is logged. The default is 1 s.
	Slow time.Duration
}

// TransactionLimits are those of one transaction. Zero means the general limit.
type TransactionLimits struct {
	// Stall and Slow replace those of [Limits], and Turn the node's GlobalTimeout.
	Stall, Turn, Slow time.Duration
}

func (l Limits) withDefaults() Limits {
	l.Connections, l.Packet = cmp.Or(l.Connections, 1000), cmp.Or(l.Packet, 16<<20)
	l.Restart = cmp.Or(l.Restart, 10*time.Second)
	l.Stall, l.Wait, l.Slow = cmp.Or(l.Stall, 10*time.Second), cmp.Or(l.Wait, 30*time.Second), cmp.Or(l.Slow, time.Second)
	return l
}

func (g *Gateway) limitsOf(transaction string) (l TransactionLimits) {
	if g.config.LimitsOf != nil {
		l = g.config.LimitsOf(transaction)
	}
	l.Stall, l.Slow = cmp.Or(l.Stall, g.limits.Stall), cmp.Or(l.Slow, g.limits.Slow)
	return l
}
