package release

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"elia/internal/lockfile/placement"
	"elia/runtime"
)

// Releases returns what the node needs in order to leave the check of plans to the manager. ctx bounds the start.
func (m *Manager) Releases(ctx context.Context) *runtime.Releases {
	return &runtime.Releases{Placement: digestOf(m.initial), Admit: func(origin runtime.Origin, stored []byte) ([]byte, error) {
		return m.admit(ctx, origin, stored)
	}}
}

func digestOf(regions placement.Regions) string {
	hash := sha256.New()
	for _, r := range regions {
		fmt.Fprintln(hash, r.Identity())
	}
	return fmt.Sprintf("%.12x", hash.Sum(nil))
}

// versionsPerStart is more claims than one process makes.
const versionsPerStart = 1 << 32

// admit refuses plans that would miss data which the cluster has stored, and returns the record to start with.
// A plan that misses only what a peer has claimed is left to wait, since that claim may have been withdrawn.
func (m *Manager) admit(ctx context.Context, origin runtime.Origin, stored []byte) (_ []byte, err error) {
	var r record
	if stored != nil {
		r, err = decodeRecord(stored)
	} else {
		r, err = m.firstRecord(ctx, origin)
	}
	if err != nil {
		return nil, err
	}
	if _, err := fit(r.Used.Regions, m.wanted, nil); err != nil {
		return nil, fmt.Errorf("its rows were placed under another plan, and %w", err)
	}
	// The clock keeps versions rising even if the database is restored from a backup.
	r.Started = max(r.Started+versionsPerStart, uint64(time.Now().UnixNano()))
	m.record, m.version, m.cluster = r.withVersion1(m.wanted), r.Started, origin.Cluster
	return json.Marshal(m.record)
}

// firstRecord finds out which regions the cluster began with, for a database that is new or comes from a release
// that kept no record. Every server knows those, and no others can be in use until this one has accepted them.
func (m *Manager) firstRecord(ctx context.Context, origin runtime.Origin) (record, error) {
	begin := func(first placement.Regions) record {
		return record{Format: recordFormat, First: regionSet{first}}.withAgreed(first)
	}
	if digestOf(m.initial) == origin.Placement {
		return begin(m.initial), nil
	}
	for _, p := range m.wanted {
		if own, err := fit(nil, []*plan{p}, nil); err == nil && digestOf(own) == origin.Placement {
			return begin(own), nil
		}
	}
	for _, reply := range m.askPeers(ctx, request{Action: describe}) {
		if reply.err == nil && reply.Cluster == origin.Cluster {
			r := begin(reply.First.Regions)
			r.Used.add(reply.Used.Regions)
			r.Version1 = reply.Version1
			return r, nil
		}
	}
	if origin.Placement != "" {
		return record{}, errors.New("the log is that of a cluster which began with another placement, and none of its servers answers; " +
			"start one of them first, or give this server the plans that they began with")
	}
	p, err := m.firstPlan(origin)
	if err != nil {
		return record{}, err
	}
	own, err := fit(nil, []*plan{p}, nil)
	r := begin(own)
	r.Version1 = []string{p.lock.Version1Identity()}
	return r, err
}

// firstPlan returns the plan that a cluster of an earlier release has run. Its databases know only the routing
// table, so the placement has to be taken from the lock file that has this table. If several have, one of
// version 1 is the likeliest, and then the oldest.
func (m *Manager) firstPlan(origin runtime.Origin) (*plan, error) {
	var first *plan
	for _, p := range slices.Backward(m.wanted) {
		if origin.CheckTable(p.Table) == nil && (first == nil || first.lock.HasStatements() && !p.lock.HasStatements()) {
			first = p
		}
	}
	if first == nil {
		return nil, fmt.Errorf("%w; for this one start, name the lock file that the cluster has run under older_plans", origin.CheckTable(m.wanted[0].Table))
	}
	return first, nil
}
