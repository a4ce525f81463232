// Package experiment measures the runtime's overhead, and repeats the three experiments of the paper's section 7.
// docs/performance.md has the method.
package experiment

import (
	"context"
	"errors"
	"fmt"
	"time"

	"elia/bench/internal/result"
	"elia/bench/internal/rig"
)

// Bench has what the experiments share.
type Bench struct {
	Report *result.Report
	// Samples is the folder of the sample applications, and Programs that of eliac and eliad.
	Samples, Programs string
	// Pace scales every window of measurement.
	Pace float64

	lab     *rig.Lab
	servers []*rig.Server
	judge   *rig.Server
}

const repeats = 3

// The systems.
const (
	elia     = "Eliá"
	central  = "central"
	readOnly = "read-only"
	twoPhase = "XA"
	galera   = "Galera"
)

var systems = []string{elia, central, readOnly, twoPhase, galera}

func (b *Bench) window(d time.Duration) time.Duration { return time.Duration(float64(d) * b.Pace) }

// plainServers returns n plain servers, which later experiments use again.
func (b *Bench) plainServers(ctx context.Context, n int) (_ []*rig.Server, err error) {
	if b.lab == nil {
		if b.lab, err = rig.NewLab(ctx); err != nil {
			return nil, err
		}
		if b.judge, err = b.lab.Start(ctx, "--innodb-flush-log-at-trx-commit=0"); err != nil {
			return nil, err
		}
	}
	for len(b.servers) < n {
		server, err := b.lab.Start(ctx)
		if err != nil {
			return nil, err
		}
		b.servers = append(b.servers, server)
	}
	return b.servers[:n], nil
}

// Close stops the servers.
func (b *Bench) Close() error {
	if b.lab == nil {
		return nil
	}
	return b.lab.Close()
}

func start(ctx context.Context, name string, s rig.Setup, cluster *rig.Galera) (system rig.System, err error) {
	switch s.Workload.Table.Servers = len(s.Servers); name {
	case central:
		system, err = rig.NewCentral(ctx, s)
	case twoPhase:
		system, err = rig.NewXA(ctx, s)
	case galera:
		s.Servers = cluster.Nodes
		system, err = rig.NewGalera(ctx, s)
	default:
		system, err = rig.NewBelt(ctx, s, name == readOnly)
	}
	if err != nil {
		return nil, fmt.Errorf("start %s on %d servers: %w", name, len(s.Servers), err)
	}
	return system, nil
}

// finish checks the history of one of our own systems, unless the run has failed, and closes any.
func (b *Bench) finish(ctx context.Context, system rig.System, err error) error {
	if belt, ours := system.(*rig.Belt); ours && err == nil {
		var checked int
		checked, err = belt.Check(ctx, b.judge)
		b.Report.Replayed += checked
	}
	return errors.Join(err, system.Close())
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }
