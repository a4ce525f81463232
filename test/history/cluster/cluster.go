// Package cluster runs all the servers of a plan in one process, for demos and tests.
package cluster

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"elia/runtime"
	"elia/runtime/jetstream"
)

// Cluster is an embedded JetStream server and a node for each store.
type Cluster struct {
	// Nodes are in the order of their servers.
	Nodes []*runtime.Node

	broker *jetstream.Server
	logs   []*jetstream.Log
}

// Start starts a cluster whose log is kept in dir. The caller closes the stores after [Cluster.Stop].
func Start(ctx context.Context, table *runtime.Table, stores []runtime.Store, dir string) (*Cluster, error) {
	if len(stores) != table.Servers {
		return nil, fmt.Errorf("the plan is for %d servers, but there are %d stores", table.Servers, len(stores))
	}
	broker, err := jetstream.Serve(jetstream.ServerConfig{Dir: dir})
	if err != nil {
		return nil, err
	}
	c := &Cluster{broker: broker}
	for server, store := range stores {
		if err := c.join(ctx, runtime.Config{Table: table, Server: runtime.Server(server), Store: store}); err != nil {
			return nil, errors.Join(err, c.Stop())
		}
	}
	return c, nil
}

func (c *Cluster) join(ctx context.Context, config runtime.Config) error {
	log, err := jetstream.Dial(jetstream.Config{URL: c.broker.URL()})
	if err != nil {
		return err
	}
	c.logs, config.Log = append(c.logs, log), log
	node, err := runtime.Start(ctx, config)
	if err != nil {
		return err
	}
	c.Nodes = append(c.Nodes, node)
	return nil
}

// Pick returns the server of a route, or a random one if any will do.
func (c *Cluster) Pick(route runtime.Route) runtime.Server {
	if route.Server == runtime.AnyServer {
		return runtime.Server(rand.IntN(len(c.Nodes)))
	}
	return route.Server
}

// Settle waits until every server has applied the global operations that have returned.
func (c *Cluster) Settle(ctx context.Context) error {
	var last runtime.Position
	for _, node := range c.Nodes {
		last = max(last, node.Position())
	}
	for server, node := range c.Nodes {
		for node.Position() < last {
			select {
			case <-time.After(time.Millisecond):
			case <-node.Done():
				return fmt.Errorf("server %d: %w", server, errors.Join(runtime.ErrStopped, node.Err()))
			case <-ctx.Done():
				return fmt.Errorf("server %d has not reached position %d: %w", server, last, context.Cause(ctx))
			}
		}
	}
	return nil
}

const stopTimeout = 10 * time.Second

// Stop stops the nodes and then the log.
func (c *Cluster) Stop() (err error) {
	ctx, cancel := context.WithTimeout(context.Background(), stopTimeout)
	defer cancel()
	for _, node := range c.Nodes {
		err = errors.Join(err, node.Stop(ctx))
	}
	for _, log := range c.logs {
		log.Close()
	}
	c.broker.Close()
	return err
}
