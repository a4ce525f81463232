package gateway

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/runtime"
	"elia/runtime/internal/protocol"
	"elia/runtime/mariadb"
)

// Ready returns why the gateway should get no new clients, or nil. The log plays no part, since local operations do without it.
func (g *Gateway) Ready(ctx context.Context) error {
	if g.isStopping() {
		return errors.New("it is " + stopping)
	}
	if r := g.release.Load(); len(r.Plans) == 0 {
		return errors.New("it runs no plan yet: " + r.Waiting)
	}
	if err := g.config.Node.Err(); err != nil {
		return err
	}
	// This comes first, since a changed schema may be why turns cannot be applied.
	look, stop := context.WithTimeout(ctx, 2*time.Second)
	defer stop()
	if err := g.config.Store.Changed(look); err != nil {
		return err
	}
	if err := g.config.Node.Status().ApplyErr; err != nil {
		return errors.New("it cannot apply other servers' changes; see its log")
	}
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	// The store's connections are old ones, and would not show this.
	if err := g.withSpareConnection(ctx, func(*protocol.Conn) error { return nil }); err != nil {
		if _, refused := errors.AsType[*protocol.Error](err); refused {
			return fmt.Errorf("its database refuses connections: %w", err)
		}
		return fmt.Errorf("its database does not answer: %w", err)
	}
	tx, err := g.config.Store.Begin(ctx, runtime.ReadOnly)
	if err != nil {
		return fmt.Errorf("its database does not answer: %w", err)
	}
	tx.Rollback()
	return nil
}

// Status is what a gateway reports of itself and its node. See [runtime.Status] for the fields about the belt.
type Status struct {
	Server int `json:"server"`
	// State is "ready", or says why not.
	State       string  `json:"state"`
	Plan        string  `json:"plan"`
	Position    uint64  `json:"position"`
	Holding     bool    `json:"holding"`
	Queued      int     `json:"queued"`
	Unapplied   int     `json:"unapplied"`
	LagSeconds  float64 `json:"lag_seconds"`
	Connections int     `json:"connections"`
	// Holder is nil unless the server knows of one.
	Holder *runtime.Holder `json:"holder,omitempty"`
	// Activity is nil for a server of a release that keeps no such figures.
	*Activity
}

// StateReady is the state of a gateway that serves.
const StateReady = "ready"

// statusColumns only grow at their end, since Ask reads those of other releases by their place.
var statusColumns = []string{"server", "state", "plan", "position", "holding", "queued", "unapplied", "lag_seconds", "connections", "holder", "transactions"}

// firstStatusColumns counts those that every release has.
const firstStatusColumns = 9

func (g *Gateway) statusRow() []string {
	node, state := g.config.Node.Status(), StateReady
	if err := g.Ready(g.ctx); err != nil {
		state = err.Error()
	}
	return []string{
		strconv.Itoa(int(g.config.Server)), state, g.currentDigest(), fmt.Sprint(node.Position), sqlBool(node.Holding),
		strconv.Itoa(node.Queued), strconv.Itoa(node.Unapplied), fmt.Sprintf("%.3f", node.Lag.Seconds()), strconv.Itoa(g.connections()),
		jsonCell(node.Holder), jsonCell(g.accounts.activity().Transactions),
	}
}

func jsonCell[T *runtime.Holder | []TransactionStatus](value T) string {
	text, _ := json.Marshal(value) // it fails only for a time beyond the year 9999, and Ask then reports the empty cell
	return string(text)
}

func sqlBool(set bool) string {
	if set {
		return "1"
	}
	return "0"
}

// Ask returns the status of a gateway.
func Ask(ctx context.Context, gateway Endpoint) (s Status, err error) {
	conn, err := dialToAsk(ctx, gateway)
	if server, activity := activityOf(err); activity != "" {
		return Status{Server: server, State: "it is " + activity}, nil
	}
	if err != nil {
		return s, err
	}
	defer quit(conn)
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	row, err := oneRow(conn, "SELECT elia_status()", firstStatusColumns)
	if err != nil {
		return s, err
	}
	s.State, s.Plan = row[1], row[2]
	_, err = fmt.Sscan(fmt.Sprintln(row[0], row[3], row[4], row[5], row[6], row[7], row[8]),
		&s.Server, &s.Position, &s.Holding, &s.Queued, &s.Unapplied, &s.LagSeconds, &s.Connections)
	if more := row[firstStatusColumns:]; err == nil && len(more) >= 2 {
		s.Activity = &Activity{}
		err = errors.Join(json.Unmarshal([]byte(more[0]), &s.Holder), json.Unmarshal([]byte(more[1]), &s.Transactions))
	}
	return s, err
}

// dialToAsk logs in for an operator's command. Nobody types the name of the peers' account, so a refusal names its password instead.
func dialToAsk(ctx context.Context, gateway Endpoint) (*protocol.Conn, error) {
	conn, _, err := protocol.Dial(ctx, gateway, protocol.Login{Collation: protocol.DefaultCollation})
	refusal, refused := errors.AsType[*protocol.Error](err)
	// The gateway's own refusal under this number, of a login without TLS, names its cause.
	if refused && refusal.Number == mysql.ER_ACCESS_DENIED_ERROR && gateway.User == PeerUser && !strings.HasPrefix(refusal.Message, messagePrefix) {
		return nil, fmt.Errorf("it has another peer_password: %w", err)
	}
	return conn, err
}

// oneRow runs a query that returns one row. It allows more columns than asked for, which a peer of a later release may add.
func oneRow(conn mariadb.Conn, query string, columns int) ([]string, error) {
	rows, _, err := conn.Query(query)
	if err != nil {
		return nil, err
	}
	if len(rows) != 1 || len(rows[0]) < columns {
		return nil, protocol.ErrMalformed
	}
	return rows[0], nil
}
