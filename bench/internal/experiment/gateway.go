package experiment

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"elia/bench/internal/result"
	"elia/bench/internal/rig"
	"elia/internal/testkit/childproc"
	"elia/test/history"
)

func freePorts(n int) (ports []int, err error) {
	for range n {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return nil, err
		}
		defer listener.Close()
		ports = append(ports, listener.Addr().(*net.TCPAddr).Port)
	}
	return ports, nil
}

// gatewayLab is one MariaDB with the clusters that use it. Every hop is TCP on loopback.
type gatewayLab struct {
	*Bench
	workload *rig.Workload
	server   *rig.Server
	port     int
	password string
	// closers undo, in reverse order, what has been started.
	closers []func()
}

// gateway runs the real eliad. A cluster of two servers is compared with the database itself, and with a cluster of
// one server. That owns every row, so its guard checks nothing.
func (b *Bench) gateway(ctx context.Context, w *rig.Workload) error {
	ports, err := freePorts(1)
	if err != nil {
		return err
	}
	lab := &gatewayLab{Bench: b, workload: w, port: ports[0], password: rand.Text()}
	lab.server, err = b.lab.Start(ctx, "--skip-networking=0", "--bind-address=127.0.0.1", "--skip-name-resolve", fmt.Sprint("--port=", lab.port))
	if err != nil {
		return err
	}
	defer func() {
		for _, closer := range slices.Backward(lab.closers) {
			closer()
		}
		lab.server.Stop()
	}()
	_, err = lab.server.Admin.ExecContext(ctx, "DELETE FROM mysql.global_priv WHERE host <> 'localhost'; FLUSH PRIVILEGES;"+
		"GRANT ALL ON *.* TO bench@'127.0.0.1' IDENTIFIED BY '"+lab.password+"'")
	if err := errors.Join(err, lab.server.Load(ctx, "plain", w)); err != nil {
		return err
	}
	direct, err := lab.connect(ctx, lab.port, "plain", "SELECT 1")
	if err != nil {
		return err
	}
	unguarded, err := lab.startCluster(ctx, 1)
	if err != nil {
		return err
	}
	guarded, err := lab.startCluster(ctx, 2)
	if err != nil {
		return err
	}
	return errors.Join(b.relayed(direct, guarded), b.guard(unguarded, guarded))
}

// startCluster returns a connection to the last server, which owns the customer and the cart.
func (lab *gatewayLab) startCluster(ctx context.Context, servers int) (*sql.Conn, error) {
	ports, err := freePorts(servers + 1)
	if err != nil {
		return nil, err
	}
	name := fmt.Sprint("cluster", servers)
	lock, file := filepath.Join(lab.lab.Dir, name+".lock.yaml"), filepath.Join(lab.lab.Dir, name+".yaml")
	plan := exec.CommandContext(ctx, filepath.Join(lab.Programs, "eliac"), "check", filepath.Join(lab.Samples, "bookstore"), "--update", "--baseline", lock, "--servers", fmt.Sprint(servers))
	if out, err := plan.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("eliac check: %w\n%s", err, out)
	}
	text := fmt.Sprintf(`plan: %[1]s.lock.yaml
clients: [{user: bench, password: {env: BENCH_PASSWORD}}]
peer_password: {env: BENCH_PASSWORD}
database: {address: %[2]d, user: bench, password: {env: BENCH_PASSWORD}}
log: {dir: %[1]s-log, listen: %[3]d}
servers:
`, name, lab.port, ports[servers])
	for i := range servers {
		text += fmt.Sprintf("  - {address: %d, database: {name: %s_%d}}\n", ports[i], name, i)
		err = errors.Join(err, lab.server.Load(ctx, fmt.Sprint(name, "_", i), lab.workload))
	}
	if err := errors.Join(err, os.WriteFile(file, []byte(text), 0o600)); err != nil {
		return nil, err
	}
	for i := range servers {
		eliad := exec.Command(filepath.Join(lab.Programs, "eliad"), "serve", file, "--server", fmt.Sprint(i))
		eliad.Env = append(os.Environ(), "BENCH_PASSWORD="+lab.password)
		process, err := childproc.Start(eliad)
		if err != nil {
			return nil, err
		}
		lab.closers = append(lab.closers, process.Kill)
	}
	conn, err := lab.connect(ctx, ports[servers-1], fmt.Sprint(name, "_", servers-1), "SELECT elia_begin('Carts.createCart')")
	if err != nil {
		return nil, err
	}
	return conn, statements(conn, just(say("INSERT INTO shopping_cart (sc_id, sc_time) VALUES (?, NOW(6))", cart), say("SELECT elia_end()")))()
}

// connect waits until a server takes a connection and runs a first statement on it.
func (lab *gatewayLab) connect(ctx context.Context, port int, database, first string) (conn *sql.Conn, err error) {
	db, err := sql.Open("mysql", fmt.Sprintf("bench:%s@tcp(127.0.0.1:%d)/%s?interpolateParams=true&tx_isolation=%%27SERIALIZABLE%%27", lab.password, port, database))
	if err != nil {
		return nil, err
	}
	lab.closers = append(lab.closers, func() { _ = db.Close() })
	for range 600 {
		if conn, err = db.Conn(ctx); err == nil {
			if err = statements(conn, just(say(first)))(); err == nil {
				lab.closers = append(lab.closers, func() { _ = conn.Close() })
				return conn, nil
			}
			_ = conn.Close()
		}
		pause(ctx, 100*time.Millisecond)
	}
	return nil, err
}

func say(statement string, args ...any) history.Write {
	return history.Write{Statement: statement, Args: args}
}

func just(list ...history.Write) func() []history.Write {
	return func() []history.Write { return list }
}

const cart = 1_000_001

// guard times two local operations on partitioned tables. The read is as short as an operation can be, and the write
// has an upsert with a primary key and two foreign keys, which is the most that the sample gives the guard to check.
func (b *Bench) guard(unguarded, guarded *sql.Conn) error {
	end := say("SELECT elia_end()")
	write := just(say("SELECT elia_begin('Carts.addItem', ?)", cart), say("BEGIN"),
		say("UPDATE shopping_cart SET sc_time = NOW(6) WHERE sc_id = ?", cart), say("SELECT i_id FROM item WHERE i_id = ?", 1),
		say("INSERT INTO shopping_cart_line (scl_sc_id, scl_i_id, scl_qty) VALUES (?, ?, 1) ON DUPLICATE KEY UPDATE scl_qty = LEAST(scl_qty + 1, 9)", cart, 1),
		say("COMMIT"), end)
	read := just(say("SELECT elia_begin('Carts.getCart', ?)", cart),
		say("SELECT i_id, i_title, scl_qty, i_cost FROM shopping_cart_line JOIN item ON i_id = scl_i_id WHERE scl_sc_id = ? ORDER BY scl_i_id", cart), end)
	return errors.Join(
		b.compareWith("unguarded", "the guard, a local write", result.AtMost(1.1), statements(unguarded, write), statements(guarded, write)),
		b.compareWith("unguarded", "the guard, a local read", result.AtMost(1.1), statements(unguarded, read), statements(guarded, read)))
}

func (b *Bench) relayed(direct, ours *sql.Conn) error {
	query, end, now := just(say(pointQuery, customer)), say("SELECT elia_end()"), advancingClock()
	whole := func() []history.Write {
		return []history.Write{say("BEGIN"), say(pointWrite, now(), now(), customer), say(pointQuery, customer), say("COMMIT")}
	}
	announced := func() []history.Write {
		return append(append([]history.Write{say("SELECT elia_begin('Customers.refreshSession', ?)", customer)}, whole()...), end)
	}
	return errors.Join(
		statements(ours, just(say("SELECT elia_begin('Customers.getCustomer', ?)", customer)))(),
		b.compare("eliad, a point query", result.AtMost(2), statements(direct, query), statements(ours, query)),
		statements(ours, just(end))(),
		b.compare("eliad, a whole local transaction", nil, statements(direct, whole), statements(ours, announced)))
}
