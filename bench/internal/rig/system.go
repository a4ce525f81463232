package rig

import (
	"context"
	"errors"
	"slices"
	"sync"

	"elia/runtime"
	"elia/test/history"
)

// System runs a workload's operations on some servers. Server i is at site i.
type System interface {
	// Server returns where an operation runs, for a client whose nearest server is home.
	Server(op history.Operation, home int) int
	Run(ctx context.Context, server int, op history.Operation, after runtime.Position) (history.Record, error)
	// SetCapacity must not be called while operations run.
	SetCapacity(Capacity)
	Close() error
}

// Setup says what a system is to run, and on what.
type Setup struct {
	Lab      *Lab
	Workload *Workload
	Servers  []*Server
	Network  *Network
	// LogSite is where the belt's log is, and Parallel how many global operations of a turn run at once.
	LogSite, Parallel int
}

// base is what all systems have.
type base struct {
	Setup
	*workerPools
	database string
	closers
}

func newBase(s Setup) base {
	return base{Setup: s, workerPools: newWorkerPools(Capacity{}, len(s.Servers)), database: s.Lab.Name("bench")}
}

func (b *base) SetCapacity(c Capacity) { b.Capacity = c }

func (b *base) Close() error { return b.close() }

// load gives the servers the workload's data, until the system closes.
func (b *base) load(ctx context.Context, servers ...*Server) error {
	return each(len(servers), func(i int) error {
		b.add(func() error {
			_, err := servers[i].Admin.ExecContext(context.WithoutCancel(ctx), "DROP DATABASE IF EXISTS "+b.database)
			return err
		})
		return servers[i].Load(ctx, b.database, b.Workload)
	})
}

func byKey(op history.Operation, home int) int {
	if op.Route.Server == runtime.AnyServer {
		return home
	}
	return int(op.Route.Server)
}

// each runs n calls at once.
func each(n int, do func(i int) error) error {
	errs := make([]error, n)
	var all sync.WaitGroup
	for i := range n {
		all.Go(func() { errs[i] = do(i) })
	}
	all.Wait()
	return errors.Join(errs...)
}

// closers are run in reverse.
type closers struct {
	mu  sync.Mutex
	all []func() error
}

func (c *closers) add(closer func() error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.all = append(c.all, closer)
}

func (c *closers) close() (err error) {
	for _, closer := range slices.Backward(c.all) {
		err = errors.Join(err, closer())
	}
	c.all = nil
	return err
}

func (c *closers) onError(err *error) {
	if *err != nil {
		*err = errors.Join(*err, c.close())
	}
}
