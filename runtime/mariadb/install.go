package mariadb

import (
	"context"
	"fmt"
	"slices"
)

// install brings the tables and triggers up to date. Any step may be the last before a crash:
// each leaves the application working, and the next call goes on from there.
func (db admin) install(ctx context.Context, s *schema, tables []string) error {
	if err := db.run(ctx, append([]string{createChangeTable}, tables...)...); err != nil {
		return fmt.Errorf("create the runtime's tables: %w", err)
	}
	var wanted []trigger
	for _, t := range s.tables {
		triggers, err := t.captureTriggers()
		if err != nil {
			return err
		}
		wanted = append(wanted, triggers...)
	}
	present, err := db.reconcileTriggers(ctx, wanted, func(t trigger) string { return wrapStart + t.original() + wrapEnd })
	if err != nil {
		return err
	}
	for _, t := range wanted {
		if slices.ContainsFunc(present, t.sameName) {
			continue
		}
		order := ""
		if siblings := t.siblings(present); len(siblings) > 0 && t.timing == "AFTER" {
			order = "PRECEDES " + quote(siblings[0].name)
		}
		toEvent, fromTable := t.header(order)
		if err := db.run(ctx, "CREATE "+toEvent+fromTable+t.body); err != nil {
			return fmt.Errorf("create a trigger on %s: %w", t.table, err)
		}
	}
	return nil
}

func (db admin) uninstall(ctx context.Context) error {
	if _, err := db.reconcileTriggers(ctx, nil, trigger.original); err != nil {
		return err
	}
	return db.run(ctx, "DROP TABLE IF EXISTS elia_changes")
}

// reconcileTriggers drops our triggers unless they are wanted and in place, gives each of the application's
// the body that it should have, and returns the triggers that are left.
func (db admin) reconcileTriggers(ctx context.Context, wanted []trigger, body func(trigger) string) ([]trigger, error) {
	if err := db.restoreBackup(ctx); err != nil {
		return nil, err
	}
	all, err := db.readTriggers(ctx)
	if err != nil {
		return nil, err
	}
	var kept []trigger
	for _, t := range all {
		if !t.installedByStore() || slices.ContainsFunc(wanted, t.sameName) && t.inPlace(all) {
			kept = append(kept, t)
		} else if err := db.dropTrigger(ctx, t.name); err != nil {
			return nil, err
		}
	}
	for _, t := range kept {
		if !t.installedByStore() {
			if err := db.rewrite(ctx, t, body(t), kept); err != nil {
				return nil, err
			}
		}
	}
	return kept, nil
}

func (t trigger) sameName(other trigger) bool { return t.name == other.name }

// inPlace tells whether our trigger is the nearest to the change itself: the last before it, or the
// first after it. Only then does it see the final values, and are its records in the order of the changes.
func (t trigger) inPlace(all []trigger) bool {
	siblings := t.siblings(all)
	if t.timing == "BEFORE" {
		return t.sameName(siblings[len(siblings)-1])
	}
	return t.sameName(siblings[0])
}
