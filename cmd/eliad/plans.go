package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"elia/internal/eliad/clusterfile"
	"elia/internal/eliad/release"
	"elia/internal/lockfile"
	"elia/runtime/gateway"
)

// planStatus is what eliad status says of a server's plans.
type planStatus struct {
	// Plans has the digests of those that it runs, with the current one first.
	Plans []string `json:"plans"`
	// Guard says for each of them whether the guard will refuse or warn. It is off on a server that has none.
	Guard map[string]string `json:"guard"`
	// PlanNote says how they differ from the cluster file's, if that does not keep the server from being ready.
	PlanNote string `json:"plan_note,omitempty"`
	// single is set for a server of a release that runs only one plan.
	single bool
}

// askPlans fills in the plans. The server is not ready if those of the file, which may be none, could not run beside its own.
func (s *serverStatus) askPlans(ctx context.Context, at gateway.Endpoint, locks []*lockfile.Lock) {
	named := digestsOf(locks)
	report, err := release.Describe(ctx, s.Server, at, nil)
	missing := slices.DeleteFunc(slices.Clone(named), func(digest string) bool { return slices.Contains(report.Running, digest) })
	if err == nil && len(missing) > 0 && len(report.Waiting) == 0 {
		report, err = release.Describe(ctx, s.Server, at, locks)
	}
	s.Plans = append(s.Plans, report.Running...)
	for _, digest := range report.Running {
		s.Guard[digest] = "refuse"
	}
	for _, digest := range report.OnlyWarned {
		s.Guard[digest] = "warn"
	}
	switch {
	case errors.Is(err, gateway.ErrNoController):
		s.Plans, s.Guard[s.Plan], s.single = []string{s.Plan}, "off", true
		s.PlanNote = "has an eliad that cannot reload"
		inVersion1 := func(l *lockfile.Lock) bool { return digestsOf([]*lockfile.Lock{l.Version1()})[0] == s.Plan }
		if len(locks) > 0 && !slices.ContainsFunc(locks, inVersion1) {
			s.State = fmt.Sprintf("it runs plan %s, not %s", s.Plan, named[0])
		}
	case err != nil:
		s.Plans, s.PlanNote = []string{s.Plan}, "does not list its plans: "+err.Error()
	case report.Refusal != "":
		s.State = fmt.Sprintf("it runs plan %s, not %s: %s", s.Plan, missing[0], report.Refusal)
	case len(report.Running) == 0:
		// Its state says what it waits for.
	case len(report.Waiting) > 0:
		s.PlanNote = fmt.Sprintf("does not run plan %s yet, because %s", strings.Join(report.Waiting, ", "), report.WaitingFor)
	case len(missing) > 0:
		s.PlanNote = fmt.Sprintf("does not run plan %s, which fits: eliad reload takes it up", strings.Join(missing, ", "))
	}
}

// compareSinglePlans marks the servers that run only one plan, if that is not the same on all of them.
func compareSinglePlans(all []serverStatus) {
	var plan string
	for i, s := range all {
		if !s.single {
			continue
		}
		plan = cmp.Or(plan, s.Plan)
		if s.Plan != plan {
			all[i].State = fmt.Sprintf("it runs plan %s, not %s", s.Plan, plan)
		}
	}
}

func digestsOf(locks []*lockfile.Lock) (digests []string) {
	for _, lock := range locks {
		digest, _ := lock.Digest() // ReadLocks refuses a lock that has none
		digests = append(digests, digest)
	}
	return digests
}

func settingsOf(cluster *clusterfile.Cluster) (release.Settings, error) {
	locks, err := cluster.ReadLocks()
	return release.Settings{Locks: locks, WarnOnly: cluster.WarnOnly}, err
}

// rereadSettings reads a cluster file again.
func rereadSettings(path string) (release.Settings, error) {
	cluster, err := clusterfile.Read(path)
	if err != nil {
		return release.Settings{}, err
	}
	return settingsOf(cluster)
}

// describePlans lists a server's plans in a cell of the table.
func (s planStatus) describePlans() string {
	var cells []string
	for _, digest := range s.Plans {
		if mode := s.Guard[digest]; mode != "refuse" && mode != "" {
			digest += " (guard: " + mode + ")"
		}
		cells = append(cells, digest)
	}
	return cmp.Or(strings.Join(cells, ", "), "-")
}
