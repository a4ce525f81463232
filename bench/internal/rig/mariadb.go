// Package rig runs a workload on each of the systems that the benchmarks compare, all on this machine.
package rig

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"

	"github.com/go-sql-driver/mysql"

	"elia/internal/testkit/mariadbd"
)

// Lab starts private MariaDB servers in one temporary folder.
type Lab struct {
	// Dir goes when the lab closes.
	Dir     string
	servers []*Server
	names   atomic.Int64
	// template is installed once and never started. Each server starts from a copy of its data.
	template *mariadbd.Server
	// galera is the data folder that Galera nodes are copies of.
	galera string
}

// Server is a running MariaDB. Unless options say otherwise, it listens only on a socket and flushes every commit.
type Server struct {
	Admin *sql.DB

	daemon *mariadbd.Server
}

// NewLab prepares the folder that servers are copies of.
func NewLab(ctx context.Context) (*Lab, error) {
	program, err := mariadbd.MariaDB("--innodb-log-file-size=32M")
	if err != nil {
		return nil, fmt.Errorf("%w; install the package mariadb-server", err)
	}
	dir, err := os.MkdirTemp("", "eliabench")
	if err != nil {
		return nil, err
	}
	l := &Lab{Dir: dir, template: &mariadbd.Server{Program: program, Dir: dir}}
	if err := l.template.Install(ctx); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

// Name returns one that has not been used.
func (l *Lab) Name(prefix string) string { return fmt.Sprint(prefix, l.names.Add(1)) }

// Start starts a server and waits until it answers.
func (l *Lab) Start(ctx context.Context, options ...string) (*Server, error) {
	return l.start(ctx, l.template.DataDir(), options)
}

func (l *Lab) start(ctx context.Context, template string, options []string) (*Server, error) {
	s := &Server{daemon: &mariadbd.Server{
		Program: l.template.Program, Dir: filepath.Join(l.Dir, l.Name("db")),
		Options: slices.Concat([]string{"--max-connections=1000", "--character-set-server=utf8mb4"}, options),
		Env:     []string{"PATH=" + os.Getenv("PATH") + ":" + l.Dir}, // for Galera's script
	}}
	if err := os.CopyFS(s.daemon.DataDir(), os.DirFS(template)); err != nil {
		return nil, err
	}
	if err := s.daemon.Start(ctx); err != nil {
		return nil, err
	}
	l.servers = append(l.servers, s)
	var err error
	s.Admin, err = s.Open("")
	return s, err
}

// Config is the same for all systems: a statement is one round trip.
func (s *Server) Config(database string) *mysql.Config {
	config := s.daemon.Config(database)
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
	s.daemon.Kill()
}

// Close stops all servers.
func (l *Lab) Close() error {
	for _, s := range l.servers {
		s.Stop()
	}
	return os.RemoveAll(l.Dir)
}
