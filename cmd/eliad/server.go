package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"elia/internal/eliad/clusterfile"
	"elia/runtime"
	"elia/runtime/gateway"
	"elia/runtime/jetstream"
	"elia/runtime/mariadb"
)

// Together these stay under the 30 s that service managers commonly allow.
const (
	drainTime = 15 * time.Second
	leaveTime = 10 * time.Second
)

type server struct {
	own      clusterfile.Server
	limits   clusterfile.Limits
	config   gateway.Config
	belt     jetstream.Config
	embedded *jetstream.ServerConfig
	// plain is the logger without the server's number, which the node adds by itself.
	log, plain *slog.Logger
	metrics    *prometheus.Registry
	gateway    atomic.Pointer[gateway.Gateway]
	closers    []func()
}

// newServer reads all that the cluster file refers to, so that a mistake there shows before anything starts.
func newServer(cluster *clusterfile.Cluster, number int, log *slog.Logger) (s *server, err error) {
	s = &server{own: cluster.Servers[number], limits: cluster.Limits, plain: log, log: log.With("server", number), metrics: prometheus.NewRegistry()}
	if s.config, err = cluster.Gateway(number); err != nil {
		return nil, err
	}
	if s.belt, s.embedded, err = cluster.JetStream(); err != nil {
		return nil, err
	}
	s.metrics.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	s.config.Logger, s.config.Metrics, s.belt.Logger = s.log, s.metrics, s.log
	return s, nil
}

func (s *server) atExit(closer func()) { s.closers = append(s.closers, closer) }

func (s *server) run(ctx context.Context) error {
	defer func() {
		for _, closer := range slices.Backward(s.closers) {
			closer()
		}
	}()
	if err := s.serveAdmin(); err != nil {
		return err
	}
	// A second process for this server fails here, before it could unseat the first.
	listener, err := net.Listen("tcp", s.own.Listen)
	if err != nil {
		return err
	}
	s.atExit(func() { _ = listener.Close() })
	if s.config.TLS == nil && !clusterfile.IsLoopback(s.own.Listen) {
		s.log.Warn("statements and rows cross the network unencrypted; give the cluster tls")
	}
	if err := s.startNode(ctx); ctx.Err() != nil && err != nil {
		s.log.Info("stopped before it was ready")
		return nil
	} else if err != nil {
		return err
	}
	node := s.config.Node
	g, err := gateway.Start(ctx, listener, s.config)
	if err == nil {
		s.gateway.Store(g)
		s.log.Info("serving", "address", s.own.Listen, "plan", s.config.Plan.Digest, "version", version)
		select {
		case <-ctx.Done():
		case <-node.Done():
		}
		s.log.Info("stopping")
		drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTime)
		defer cancel()
		g.Stop(drain)
	}
	leave, cancel := context.WithTimeout(context.WithoutCancel(ctx), leaveTime)
	defer cancel()
	if err := cmp.Or(err, node.Stop(leave)); err != nil {
		return err
	}
	s.log.Info("stopped")
	return nil
}

func (s *server) startNode(ctx context.Context) error {
	if s.embedded != nil && s.config.Server == 0 {
		embedded, err := jetstream.Serve(*s.embedded)
		if err != nil {
			return err
		}
		s.atExit(embedded.Close)
	}
	dsn, err := clusterfile.DSN(s.config.Database)
	if err != nil {
		return err
	}
	// Clients have connections of their own. The store's are for checks of the schema and of health.
	if s.config.Store, err = mariadb.Open(dsn, mariadb.Connections(2)); err != nil {
		return err
	}
	s.atExit(func() { _ = s.config.Store.Close() })
	belt, err := s.dialLog(ctx)
	if err != nil {
		return err
	}
	s.atExit(belt.Close)
	s.config.Node, err = runtime.Start(ctx, runtime.Config{
		Table: s.config.Plan.Table, Server: s.config.Server, Store: s.config.Store, Log: belt, Logger: s.plain,
		MaxParallel: s.limits.Parallel, MaxQueue: s.limits.Queue, GlobalTimeout: s.limits.Turn,
	})
	return err
}

// dialLog waits for a log that is not up yet, since servers start in any order.
func (s *server) dialLog(ctx context.Context) (*jetstream.Log, error) {
	for n := 0; ; n++ {
		belt, err := jetstream.Dial(s.belt)
		if !errors.Is(err, jetstream.ErrUnreachable) {
			return belt, err
		}
		if n%50 == 0 {
			s.log.Info("waiting for the log", "cause", err)
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("the log is out of reach: %w", err)
		case <-time.After(200 * time.Millisecond):
		}
	}
}
