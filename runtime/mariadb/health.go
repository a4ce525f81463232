package mariadb

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"elia/runtime"
)

// This file compares the whole database with what Prepare found, for those who ask whether the server
// is ready. drift.go checks only what one transaction depends on, and only when that writes.

const (
	// A verdict is kept for minVerdictAge, or for restFactor times as long as it took, up to maxVerdictAge.
	// So however often readiness is asked for, a schema of ordinary size costs a small share of one connection.
	minVerdictAge = time.Second
	maxVerdictAge = 5 * time.Second
	restFactor    = 20
	// comparisonTimeout ends a comparison that waits for a lock, so that the next can start afresh.
	comparisonTimeout = 30 * time.Second
)

// healthCheck runs at most one comparison at a time, and keeps its verdict.
type healthCheck struct {
	mu      sync.Mutex
	verdict error
	expires time.Time
	// running is nil unless a comparison is under way, and is closed when that ends.
	running chan struct{}
}

// changeError says what has changed since Prepare, and what to do.
type changeError string

func (e changeError) Error() string { return string(e) }

// Changed returns what has changed in the database's schema or settings since [Store.Prepare], or nil if it
// knows of no change. It looks again if its last look is more than a few seconds old. If ctx ends
// first, that look goes on, and Changed returns what the one before it found.
func (s *Store) Changed(ctx context.Context) error {
	p := s.serving.Load()
	if p == nil {
		return nil
	}
	h := &p.health
	h.mu.Lock()
	if h.running == nil && time.Now().After(h.expires) {
		h.running = make(chan struct{})
		go h.run(context.WithoutCancel(ctx), p.compare)
	}
	running := h.running
	h.mu.Unlock()
	if running != nil {
		select {
		case <-running:
		case <-ctx.Done():
		}
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.verdict
}

func (h *healthCheck) run(ctx context.Context, compare func(context.Context) error) {
	ctx, cancel := context.WithTimeout(ctx, comparisonTimeout)
	defer cancel()
	start := time.Now()
	err := compare(ctx)
	h.mu.Lock()
	defer h.mu.Unlock()
	// Any other error says nothing of the schema, and leaves the last verdict in force.
	if _, changed := errors.AsType[changeError](err); changed || err == nil {
		h.verdict = err
	}
	h.expires = time.Now().Add(min(max(restFactor*time.Since(start), minVerdictAge), maxVerdictAge))
	close(h.running)
	h.running = nil
}

// compare returns a changeError for the first difference that it finds. It takes a connection for one
// query at a time, so that it keeps no transaction from the pool for long.
func (p *preparedState) compare(ctx context.Context) error {
	db := p.pools[runtime.ReadOnly]
	objects, err := readObjects(ctx, db)
	if err != nil {
		return err
	}
	if name := firstDifference(p.objects, objects); name != "" {
		return schemaChanged(name)
	}
	for _, t := range p.schema.tables {
		definition, err := readDefinition(ctx, db, t.name)
		if err != nil {
			return err
		}
		if definition != p.drift.definitions[t.name] {
			return schemaChanged("table " + t.name)
		}
	}
	now, err := readSettings(ctx, db)
	if err != nil {
		return err
	}
	for _, then := range p.settings.compared() {
		for _, setting := range now.compared() {
			if setting.Name == then.Name && setting.Value != then.Value {
				return changeError(fmt.Sprintf("the database's %s was %q when the node started, and is %q; set it back, or restart the node",
					then.Name, then.Value, setting.Value))
			}
		}
	}
	return nil
}

// objects has a checksum of each object's definition, by a name such as "view basket". That of a table is empty.
type objects map[string]string

func readObjects(ctx context.Context, db querier) (objects, error) {
	all := objects{}
	for _, query := range []string{
		`SELECT 'table', table_name, '' FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type NOT IN ('VIEW', 'TEMPORARY')`,
		`SELECT 'view', table_name, CRC32(view_definition) FROM information_schema.views WHERE table_schema = DATABASE()`,
		`SELECT 'trigger', trigger_name, CRC32(action_statement) FROM information_schema.triggers WHERE event_object_schema = DATABASE()`,
		`SELECT LOWER(routine_type), routine_name, CRC32(routine_definition) FROM information_schema.routines WHERE routine_schema = DATABASE()`,
		`SELECT 'event', event_name, '' FROM information_schema.events WHERE event_schema = DATABASE() AND status = 'ENABLED'`,
	} {
		rows, err := fetch(ctx, db, query)
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			if row[0] != "table" || !hasRuntimePrefix(row[1]) {
				all[row[0]+" "+row[1]] = row[2]
			}
		}
	}
	return all, nil
}

// firstDifference returns the name of an object that only one side has, or that differs, or "".
func firstDifference(then, now objects) string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(then)), maps.Keys(now))
	slices.Sort(names)
	for _, name := range names {
		before, was := then[name]
		if after, is := now[name]; was != is || before != after {
			return name
		}
	}
	return ""
}
