// Package rig runs a workload on each of the systems that the benchmarks compare, all on this machine.
package rig

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"github.com/go-sql-driver/mysql"

	"elia/internal/testkit/childproc"
)

// Lab starts private MariaDB servers in one temporary folder.
type Lab struct {
	// Dir goes when the lab closes.
	Dir     string
	servers []*Server
	names   atomic.Int64
	// galera is the folder that Galera nodes are copies of.
	galera string
}

// Server is a running MariaDB. Unless options say otherwise, it listens only on a socket and flushes every commit.
type Server struct {
	Socket string
	Admin  *sql.DB

	dir, log string
	process  *exec.Cmd
	exited   chan struct{}
}

// NewLab prepares the folder that servers are copies of.
func NewLab(ctx context.Context) (*Lab, error) {
	dir, err := os.MkdirTemp("", "eliabench")
	if err != nil {
		return nil, err
	}
	l := &Lab{Dir: dir}
	install := exec.CommandContext(ctx, "mariadb-install-db", append(l.options("template"), "--auth-root-authentication-method=normal", "--skip-test-db")...)
	if out, err := install.CombinedOutput(); err != nil {
		return nil, errors.Join(fmt.Errorf("mariadb-install-db, of the package mariadb-server: %w\n%s", err, out), l.Close())
	}
	return l, nil
}

func (l *Lab) options(name string) []string {
	options := []string{"--no-defaults", "--datadir=" + filepath.Join(l.Dir, name), "--innodb-log-file-size=32M"}
	if os.Geteuid() == 0 {
		options = append(options, "--user=root")
	}
	return options
}

// Name returns one that has not been used.
func (l *Lab) Name(prefix string) string { return fmt.Sprint(prefix, l.names.Add(1)) }

// Start starts a server and waits until it answers.
func (l *Lab) Start(ctx context.Context, options ...string) (*Server, error) {
	return l.start(ctx, filepath.Join(l.Dir, "template"), options)
}

func (l *Lab) start(ctx context.Context, template string, options []string) (*Server, error) {
	name := l.Name("db")
	dir := filepath.Join(l.Dir, name)
	if err := os.CopyFS(dir, os.DirFS(template)); err != nil {
		return nil, err
	}
	daemon, err := exec.LookPath("mariadbd")
	if err != nil {
		daemon = "/usr/sbin/mariadbd"
	}
	s := &Server{Socket: dir + ".sock", dir: dir, log: dir + ".log", exited: make(chan struct{})}
	s.process = exec.Command(daemon, slices.Concat(l.options(name), []string{
		"--skip-networking", "--socket=" + s.Socket, "--log-error=" + s.log, "--tmpdir=" + dir, "--max-connections=1000", "--character-set-server=utf8mb4",
	}, options)...)
	s.process.Env = append(os.Environ(), "PATH="+os.Getenv("PATH")+":"+l.Dir) // for Galera's script
	childproc.DieWithParent(s.process)
	if err := s.process.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = s.process.Wait() // the log says more
		close(s.exited)
	}()
	l.servers = append(l.servers, s)
	if s.Admin, err = s.Open(""); err != nil {
		return nil, err
	}
	return s, s.await(ctx, "SELECT 1")
}

func (s *Server) await(ctx context.Context, query string) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	for ready := false; s.Admin.QueryRowContext(ctx, query).Scan(&ready) != nil || !ready; {
		select {
		case <-time.After(20 * time.Millisecond):
			continue
		case <-s.exited:
		case <-ctx.Done():
		}
		log, _ := os.ReadFile(s.log) // it has failed either way
		return fmt.Errorf("MariaDB did not get ready:\n%s", log[max(len(log)-2000, 0):])
	}
	return nil
}

// Config is the same for all systems: a statement is one round trip.
func (s *Server) Config(database string) *mysql.Config {
	config := mysql.NewConfig()
	config.User, config.Net, config.Addr, config.DBName = "root", "unix", s.Socket, database
	config.ClientFoundRows, config.InterpolateParams, config.Logger = true, true, &mysql.NopLogger{}
	return config
}

// connections is the size of a pool.
const connections = 32

// Open returns a pool that takes several statements at once.
func (s *Server) Open(database string) (*sql.DB, error) { return open(s.Config(database)) }

func open(config *mysql.Config) (*sql.DB, error) {
	config.MultiStatements = true
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return nil, err
	}
	db := sql.OpenDB(connector)
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	return db, nil
}

// Load makes a database with a workload's tables and rows.
func (s *Server) Load(ctx context.Context, database string, w *Workload) error {
	if _, err := s.Admin.ExecContext(ctx, "CREATE DATABASE "+database); err != nil {
		return err
	}
	db, err := s.Open(database)
	if err != nil {
		return err
	}
	defer db.Close()
	if _, err := db.ExecContext(ctx, w.Schema); err != nil {
		return err
	}
	return w.Seed(ctx, db)
}

// Stop kills the server. Its data is of no use afterwards.
func (s *Server) Stop() {
	if s.Admin != nil {
		_ = s.Admin.Close()
	}
	_ = s.process.Process.Kill() // it may have been stopped before
	<-s.exited
}

// Close stops all servers.
func (l *Lab) Close() error {
	for _, s := range l.servers {
		s.Stop()
	}
	return os.RemoveAll(l.Dir)
}
