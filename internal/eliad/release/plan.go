package release

import (
	"errors"
	"fmt"
	"slices"

	"elia/internal/eliad/clusterfile"
	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/runtime/gateway"
)

// plan is a lock file with the gateway's form of it.
type plan struct {
	lock *lockfile.Lock
	*gateway.Plan
}

func (p *plan) String() string { return fmt.Sprintf("plan %s (%s)", p.Digest, p.lock.ServersAt.File) }

func newPlans(locks []*lockfile.Lock, servers int) ([]*plan, error) {
	if len(locks) == 0 {
		return nil, errors.New("no plan is named")
	}
	var plans []*plan
	for _, lock := range locks {
		converted, err := clusterfile.GatewayPlan(lock)
		if err != nil {
			return nil, err
		}
		p := &plan{lock, converted}
		if lock.Servers != servers {
			return nil, fmt.Errorf("%s is for %d servers, and the cluster has %d, so it moves data", p, lock.Servers, servers)
		}
		plans = append(plans, p)
	}
	return plans, nil
}

func locksOf(plans []*plan) (locks []*lockfile.Lock) {
	for _, p := range plans {
		locks = append(locks, p.lock)
	}
	return locks
}

// digestsOf lists each digest once, since a new build may have the same plan as an older one.
func digestsOf(plans []*plan) (digests []string) {
	for _, p := range plans {
		if !slices.Contains(digests, p.Digest) {
			digests = append(digests, p.Digest)
		}
	}
	return digests
}

// except returns the plans whose digest none of the others has.
func except(plans, others []*plan) []*plan {
	return slices.DeleteFunc(slices.Clone(plans), func(p *plan) bool { return slices.Contains(digestsOf(others), p.Digest) })
}

// fit returns the regions of a cluster that had these, once the new plans run beside the others. It fails if one
// of either could then miss data.
func fit(regions placement.Regions, plans, beside []*plan) (placement.Regions, error) {
	all := slices.Concat(plans, beside)
	regions, err := regions.Fit(locksOf(all)...)
	misfit, ok := errors.AsType[*placement.Misfit](err)
	if !ok {
		return regions, err
	}
	i := slices.IndexFunc(all, func(p *plan) bool { return p.lock == misfit.Lock })
	problem := fmt.Sprint(all[i], " does not fit")
	if i >= len(plans) {
		problem = fmt.Sprint("the release does not fit ", all[i], ", which still runs")
	}
	remedy := "eliac check, with the running plan as its baseline, says whether the release needs a stop or moves data"
	if misfit.Conflict == nil {
		remedy = "Run eliac check DIR --update on the sources of that build, and first take up the new lock file in its place"
	}
	return nil, fmt.Errorf("%s: %w. %s", problem, err, remedy)
}

// partitioned lists the regions' columns by table.
func partitioned(regions placement.Regions) (tables []gateway.Partitioned) {
	for _, r := range regions {
		i := slices.IndexFunc(tables, func(t gateway.Partitioned) bool { return t.Table == r.Table })
		if i < 0 {
			i, tables = len(tables), append(tables, gateway.Partitioned{Table: r.Table})
		}
		columns := slices.Compact(slices.Sorted(slices.Values(slices.Concat(tables[i].Columns, r.Columns))))
		tables[i].Columns, tables[i].Rows = columns, slices.Contains(columns, lockfile.Existence) || slices.Contains(columns, lockfile.Everything)
	}
	return tables
}
