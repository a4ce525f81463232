package rig

import (
	"sync"
	"time"
)

// Capacity models what one server can do, since two cores cannot be eight servers. The zero Capacity is no cap.
type Capacity struct {
	Workers int
	// An operation takes a worker of its server for Service, and one of each other server that must make its writes for Apply.
	Service, Apply time.Duration
}

// workers are those of one server.
type workers struct {
	mu   sync.Mutex
	busy int
	// urgent work holds a token or locks, or is replication. It goes before new operations.
	urgent, fresh []chan struct{}
}

// workerPools has the workers of all servers.
type workerPools struct {
	Capacity
	servers []workers
}

func newWorkerPools(c Capacity, servers int) *workerPools {
	return &workerPools{c, make([]workers, servers)}
}

func (g *workerPools) serve(server int, urgent bool) { g.spend(server, g.Service, urgent) }

func (g *workerPools) apply(server, operations int) {
	g.spend(server, time.Duration(operations)*g.Apply, true)
}

func (g *workerPools) spend(server int, d time.Duration, urgent bool) {
	if d == 0 || g.Workers == 0 {
		time.Sleep(d)
		return
	}
	w := &g.servers[server]
	w.mu.Lock()
	called := make(chan struct{})
	switch {
	case w.busy < g.Workers:
		w.busy++
		close(called)
	case urgent:
		w.urgent = append(w.urgent, called)
	default:
		w.fresh = append(w.fresh, called)
	}
	w.mu.Unlock()
	<-called
	time.Sleep(d)
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, queue := range []*[]chan struct{}{&w.urgent, &w.fresh} {
		if len(*queue) > 0 {
			close((*queue)[0])
			*queue = (*queue)[1:]
			return
		}
	}
	w.busy--
}
