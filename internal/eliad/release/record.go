package release

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"elia/internal/lockfile/placement"
)

// recordFormat is the version of a record. Fields may be added within it, if an earlier release can do without them.
const recordFormat = 1

// record is what a server's database remembers. It is stored as JSON.
type record struct {
	Format int `json:"format"`
	// Started is the version of the claim that the latest process began with.
	Started uint64 `json:"started"`
	// First has the regions that the cluster began with.
	First regionSet `json:"first"`
	// Agreed has the regions that this server may write, because every server knows them.
	Agreed regionSet `json:"agreed"`
	// Used has Agreed, and what peers have said is theirs. Nothing ever leaves it.
	Used regionSet `json:"used"`
	// Claims has, by peer, the regions that it may have begun to write since it last reported.
	Claims map[int]regionSet `json:"claims,omitempty"`
	// Version1 has the Version1Identity of each lock of that version that the cluster has admitted.
	Version1 []string `json:"version1,omitempty"`
	// Reload is the id of the latest reload that this server has committed.
	Reload string `json:"reload,omitempty"`
}

// regionSet is a set of regions in JSON.
type regionSet struct{ placement.Regions }

func (s regionSet) MarshalJSON() ([]byte, error) { return s.Encode() }

func (s *regionSet) UnmarshalJSON(text []byte) (err error) {
	s.Regions, err = placement.Decode(text)
	return err
}

func (s *regionSet) add(regions placement.Regions) { s.Regions = placement.Union(s.Regions, regions) }

func sameRegions(a, b placement.Regions) bool {
	return slices.EqualFunc(a, b, func(r, s placement.Region) bool { return r.Identity() == s.Identity() })
}

func decodeRecord(text []byte) (r record, err error) {
	if err := json.Unmarshal(text, &r); err != nil {
		return r, fmt.Errorf("its table elia_releases is damaged: %w", err)
	}
	if r.Format != recordFormat {
		return r, fmt.Errorf("its table elia_releases has format %d, and this release reads format %d", r.Format, recordFormat)
	}
	return r, nil
}

// known returns all regions that the server's plans must fit.
func (r record) known() placement.Regions {
	known := r.Used.Regions
	for _, peer := range slices.Sorted(maps.Keys(r.Claims)) {
		known = placement.Union(known, r.Claims[peer].Regions)
	}
	return known
}

// The methods below leave the receiver's sets as they are, so that a record can be dropped if it cannot be saved.

func (r record) withAgreed(regions placement.Regions) record {
	r.Agreed.add(regions)
	r.Used.add(regions)
	return r
}

func (r record) withClaim(peer int, claim regionSet) record {
	claims := map[int]regionSet{}
	maps.Copy(claims, r.Claims)
	claims[peer] = claim
	if len(claim.Regions) == 0 {
		delete(claims, peer)
	}
	r.Claims = claims
	return r
}

func (r record) withVersion1(plans []*plan) record {
	for _, p := range plans {
		if identity := p.lock.Version1Identity(); !p.lock.HasStatements() && !slices.Contains(r.Version1, identity) {
			r.Version1 = append(slices.Clip(r.Version1), identity)
		}
	}
	return r
}

// saveTimeout bounds how long the manager's lock waits for the database.
const saveTimeout = 10 * time.Second

// save makes a record durable, and then the manager's. The caller holds the lock.
func (m *Manager) save(ctx context.Context, next record) error {
	text, err := json.Marshal(next)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, saveTimeout)
	defer cancel()
	extended := len(next.First.Uncovered(next.known())) > 0
	if err := m.node.SaveRecord(ctx, text, extended); err != nil {
		m.inDoubt = placement.Union(m.inDoubt, m.claim)
		return fmt.Errorf("it cannot write to its database: %w", err)
	}
	if len(m.inDoubt) > 0 {
		m.inDoubt = nil
		m.version++
		m.wakeUp()
	}
	m.record = next
	return nil
}
