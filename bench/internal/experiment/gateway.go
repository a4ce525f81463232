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

// gateway runs the real eliad. Every hop is TCP on loopback.
func (b *Bench) gateway(ctx context.Context, w *rig.Workload) error {
	ports, err := freePorts(3)
	if err != nil {
		return err
	}
	server, err := b.lab.Start(ctx, "--skip-networking=0", "--bind-address=127.0.0.1", "--skip-name-resolve", fmt.Sprint("--port=", ports[0]))
	if err != nil {
		return err
	}
	defer server.Stop()
	password := rand.Text()
	_, err = server.Admin.ExecContext(ctx, "DELETE FROM mysql.global_priv WHERE host <> 'localhost'; FLUSH PRIVILEGES;"+
		"GRANT ALL ON *.* TO bench@'127.0.0.1' IDENTIFIED BY '"+password+"'")
	if err := errors.Join(err, server.Load(ctx, "plain", w), server.Load(ctx, "shop", w)); err != nil {
		return err
	}
	eliad, err := b.startGateway(ctx, ports, password)
	if err != nil {
		return err
	}
	defer eliad.Kill()

	var conns [2]*sql.Conn
	for i, database := range []string{"plain", "shop"} {
		db, err := sql.Open("mysql", fmt.Sprintf("bench:%s@tcp(127.0.0.1:%d)/%s?interpolateParams=true&tx_isolation=%%27SERIALIZABLE%%27", password, ports[i], database))
		if err != nil {
			return err
		}
		defer db.Close()
		for tries := 0; tries < 100 && db.PingContext(ctx) != nil; tries++ {
			pause(ctx, 100*time.Millisecond)
		}
		if conns[i], err = db.Conn(ctx); err != nil {
			return err
		}
		defer conns[i].Close()
	}
	return b.relayed(conns[0], conns[1])
}

func (b *Bench) startGateway(ctx context.Context, ports []int, password string) (*childproc.Process, error) {
	lock, file := filepath.Join(b.lab.Dir, "elia.lock.yaml"), filepath.Join(b.lab.Dir, "cluster.yaml")
	plan := exec.CommandContext(ctx, filepath.Join(b.Programs, "eliac"), "check", filepath.Join(b.Samples, "bookstore"), "--update", "--baseline", lock, "--servers", "1")
	if out, err := plan.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("eliac check: %w\n%s", err, out)
	}
	text := fmt.Sprintf(`clients: [{user: bench, password: {env: BENCH_PASSWORD}}]
peer_password: {env: BENCH_PASSWORD}
servers: [{address: %[2]d, database: {address: %[1]d, name: shop, user: bench, password: {env: BENCH_PASSWORD}}}]
log: {listen: %[3]d}
`, ports[0], ports[1], ports[2])
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		return nil, err
	}
	eliad := exec.Command(filepath.Join(b.Programs, "eliad"), "serve", file)
	eliad.Env = append(os.Environ(), "BENCH_PASSWORD="+password)
	return childproc.Start(eliad)
}

func (b *Bench) relayed(direct, ours *sql.Conn) error {
	say := func(statement string, args ...any) history.Write {
		return history.Write{Statement: statement, Args: args}
	}
	just := func(list ...history.Write) func() []history.Write { return func() []history.Write { return list } }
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
