package clusterfile

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/internal/text/inputerr"
	"elia/runtime"
	"elia/runtime/gateway"
)

// ReadPlan reads the current plan.
func (c *Cluster) ReadPlan() (*gateway.Plan, error) {
	lock, err := c.readLock(c.Plan, "plan")
	if err != nil {
		return nil, err
	}
	return GatewayPlan(lock)
}

// ReadLocks reads the current plan's lock file, and then those of the older plans. It does not check that they fit.
func (c *Cluster) ReadLocks() ([]*lockfile.Lock, error) {
	locks, _, err := c.readPlans()
	return locks, err
}

// readPlans also checks that the limits of transactions each match one of some plan.
func (c *Cluster) readPlans() (locks []*lockfile.Lock, plans []*gateway.Plan, err error) {
	key := "plan"
	for _, path := range append([]string{c.Plan}, c.OlderPlans...) {
		lock, err := c.readLock(path, key)
		if err != nil {
			return nil, nil, err
		}
		plan, err := GatewayPlan(lock)
		if err != nil {
			return nil, nil, err
		}
		locks, plans, key = append(locks, lock), append(plans, plan), "older_plans"
	}
	return locks, plans, c.Limits.transactions.check(plans...)
}

// readLock reads the lock file that a key names, and checks that it has as many servers as the cluster file.
func (c *Cluster) readLock(path, key string) (*lockfile.Lock, error) {
	lock, err := lockfile.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, &inputerr.Error{
			Position: inputerr.Position{File: path}, Cause: "no such lock file",
			Remedy: "Copy the one that eliac instrument wrote, or name it with " + key + ".",
		}
	}
	if err != nil {
		return nil, err
	}
	// Against no regions, this only reads each condition.
	if err := (placement.Regions{}).Check(lock); err != nil && !errors.Is(err, placement.ErrNoStatements) {
		return nil, err
	}
	if lock.Servers != len(c.Servers) {
		return nil, &inputerr.Error{
			Position: c.serversAt, Cause: fmt.Sprintf("the plan in %s has servers: %d, and this list has %d", path, lock.Servers, len(c.Servers)),
			Remedy: "Set servers in elia.yaml, and run eliac check DIR --update.",
		}
	}
	return lock, nil
}

// GatewayPlan converts the stored plan to the runtime's. It fails for a lock that has no digest.
func GatewayPlan(lock *lockfile.Lock) (*gateway.Plan, error) {
	digest, err := lock.Digest()
	if err != nil {
		return nil, err
	}
	plan := &gateway.Plan{Table: &runtime.Table{Servers: lock.Servers}, Digest: digest, Partitioned: partitioned(lock)}
	plan.Regions, err = placement.Regions{}.With(lock)
	if err != nil {
		return nil, err
	}
	// A lock of version 1 does not say what may be taken on trust, so the guard could refuse what it has planned.
	plan.Guard = gateway.GuardWarn
	if lock.HasStatements() {
		plan.Guard = gateway.GuardRefuse
	}
	for _, e := range lock.Sorted() {
		plan.Trusted = append(plan.Trusted, e.Trusted)
		plan.Table.Transactions = append(plan.Table.Transactions, transaction(e))
		plan.Writes = append(plan.Writes, *e.Writes)
	}
	return plan, nil
}

var (
	classes = map[lockfile.Class]runtime.Class{
		lockfile.Commutative: runtime.Commutative, lockfile.Local: runtime.Local,
		lockfile.LocalGlobal: runtime.LocalGlobal, lockfile.Global: runtime.Global,
	}
	routings = map[lockfile.Routing]runtime.Routing{
		lockfile.ByInteger: runtime.ByInteger, lockfile.ByText: runtime.ByText,
		lockfile.ByUnicodeText: runtime.ByUnicodeText, lockfile.ByBytes: runtime.ByBytes,
	}
)

func transaction(e *lockfile.Entry) runtime.Transaction {
	t := runtime.Transaction{Name: e.Name, Class: classes[e.Class], ReadOnly: len(*e.Writes) == 0}
	if e.Key != "" {
		t.Key = &runtime.Input{Name: e.Key, Routing: routings[e.Routing]}
	}
	for i, name := range e.Guard {
		t.Guard = append(t.Guard, runtime.Input{Name: name, Routing: routings[e.RoutingOfGuard(i)]})
	}
	return t
}

// partitioned lists the data that is current on one server only. Rows that a former writer left
// behind count too, since nothing has copied them to the other servers.
func partitioned(lock *lockfile.Lock) (tables []gateway.Partitioned) {
	byTable := map[string][]string{}
	for _, e := range slices.Concat(lock.Entries, lock.LeftBehind) {
		for _, p := range e.Placement {
			byTable[p.Table] = append(byTable[p.Table], p.Columns...)
		}
	}
	for _, table := range slices.Sorted(maps.Keys(byTable)) {
		columns := slices.Compact(slices.Sorted(slices.Values(byTable[table])))
		rows := slices.Contains(columns, lockfile.Existence) || slices.Contains(columns, lockfile.Everything)
		tables = append(tables, gateway.Partitioned{Table: table, Rows: rows, Columns: columns})
	}
	return tables
}
