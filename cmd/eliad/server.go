package main

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"elia/internal/eliad/clusterfile"
	"elia/internal/eliad/release"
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
	releases release.Config
	manager  *release.Manager
	// plain is the logger without the server's number, which the node adds by itself.
	log, plain *slog.Logger
	metrics    *prometheus.Registry
	listener   atomic.Pointer[gateway.StartupListener]
	gateway    atomic.Pointer[gateway.Gateway]
	closers    []func()
}

// newServer reads all that the cluster file refers to, so that a mistake there shows before anything starts.
func newServer(path string, cluster *clusterfile.Cluster, number int, log *slog.Logger) (s *server, err error) {
	s = &server{own: cluster.Servers[number], limits: cluster.Limits, plain: log, log: log.With("server", number), metrics: prometheus.NewRegistry()}
	if s.config, err = cluster.Gateway(number); err != nil {
		return nil, err
	}
	if s.belt, s.embedded, err = cluster.JetStream(); err != nil {
		return nil, err
	}
	s.releases = release.Config{Server: number, Peers: s.config.Peers, Logger: s.log, ReadFile: func() (release.Settings, error) { return rereadSettings(path) }}
	if s.releases.Settings, err = settingsOf(cluster); err != nil {
		return nil, err
	}
	s.metrics.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	s.config.Logger, s.config.Metrics, s.belt.Logger = s.log, s.metrics, s.log
	return s, nil
}

func (s *server) atExit(closer func()) { s.closers = append(s.closers, closer) }

func (s *server) run(ctx context.Context) (err error) {
	defer func() {
		for _, closer := range slices.Backward(s.closers) {
			closer()
		}
	}()
	if s.manager, err = release.NewManager(s.releases); err != nil {
		return err
	}
	if err := s.serveAdmin(); err != nil {
		return err
	}
	// A second process for this server fails here, before it could unseat the first.
	listener, err := gateway.ListenDuringStartup(s.own.Listen, s.config)
	if err != nil {
		return err
	}
	s.listener.Store(listener)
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
	s.manager.SetNode(node)
	s.config.Controller = s.manager
	var g *gateway.Gateway
	err = s.waitOut(ctx, func() (err error) {
		g, err = gateway.Start(ctx, listener, s.config)
		return markOutage(err)
	})
	if ctx.Err() != nil && err != nil {
		s.log.Info("stopped before it was ready")
		return s.leave(ctx)
	}
	if err == nil {
		s.gateway.Store(g)
		defer s.manageReleases(ctx)()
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
	if err := cmp.Or(err, s.leave(ctx)); err != nil {
		return err
	}
	s.log.Info("stopped")
	return nil
}

// manageReleases runs the manager until ctx ends or the result is called, which waits for it.
func (s *server) manageReleases(ctx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() { s.manager.Run(ctx) })
	return func() {
		cancel()
		running.Wait()
	}
}

// leave stops the node, which hands the token on.
func (s *server) leave(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), leaveTime)
	defer cancel()
	return s.config.Node.Stop(ctx)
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
	return s.waitOut(ctx, func() error {
		if err := pingDatabase(ctx, dsn); err != nil {
			return err
		}
		belt, err := jetstream.Dial(s.belt)
		if errors.Is(err, jetstream.ErrUnreachable) {
			return outage{gateway.SharedLog, err}
		}
		if err != nil {
			return err
		}
		if err := s.join(ctx, belt); err != nil {
			belt.Close()
			return markOutage(err)
		}
		s.atExit(belt.Close)
		return nil
	})
}

// join starts the node on a log.
func (s *server) join(ctx context.Context, belt *jetstream.Log) (err error) {
	s.listener.Load().Proceeding()
	watched := &watchedLog{Log: belt, server: s, stop: func() {}}
	defer func() { watched.stop() }()
	s.config.Node, err = runtime.Start(ctx, runtime.Config{
		Table: s.config.Plan.Table, Server: s.config.Server, Store: s.config.Store, Log: watched, Logger: s.plain,
		MaxParallel: s.limits.Parallel, MaxQueue: s.limits.Queue, GlobalTimeout: s.limits.Turn, Releases: s.manager.Releases(ctx),
	})
	return err
}
