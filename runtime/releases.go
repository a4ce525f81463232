package runtime

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
)

// Releases lets a node outlive the table that its cluster began with. A [Table] does not say where rows
// are, so a node cannot tell whether two tables may share a database, and by itself it refuses all but
// the first. A caller that knows where each plan places its rows, as eliad does, takes that check over.
//
// The node then runs routes of any table. It keeps a record for the caller in the table elia_releases,
// and never reads what that says.
type Releases struct {
	// Placement is a digest of where the caller's plans put rows, in letters and digits. It goes into
	// the label of a new log, and so becomes the [Origin] of the cluster.
	Placement string
	// Admit is called once in [Start], before the node joins the cluster. It gets the stored record, or nil if
	// the database has none. It returns the record to store, or why the caller's plans must not run here.
	Admit func(origin Origin, record []byte) ([]byte, error)
}

// Origin is what a cluster began with.
type Origin struct {
	// Cluster is as in [Status].
	Cluster string
	// Placement is that of the server which created the log. It is empty if that had no [Releases].
	Placement string
	// CheckTable fails unless the cluster began with this table.
	CheckTable func(*Table) error
}

// The record counts only beside the row of elia_server that has the same identity. So whoever drops
// that table, to begin a new cluster on the same database, leaves no record behind.
const createReleases = `CREATE TABLE IF NOT EXISTS elia_releases (
	id INT NOT NULL PRIMARY KEY, identity BIGINT NOT NULL, record LONGBLOB NOT NULL)`

// extendedFormat takes the place of storedFormat while rows may be placed in ways that the cluster's
// first table knows nothing of. The tables are the same. The number only keeps out the nodes that
// judge a database by that table alone, of this release or an earlier one.
const extendedFormat = 2

// placementMark introduces [Releases.Placement] in the log's label. It follows the random text, where
// a node that does not know of it does not look.
const placementMark = "; placement "

// SaveRecord durably replaces the record of [Config.Releases]. extended says whether rows may be
// placed otherwise than the cluster's first table placed them. While that is so, only a node with
// Releases starts on the database.
func (n *Node) SaveRecord(ctx context.Context, record []byte, extended bool) error {
	if n.config.Releases == nil {
		return errors.New("only a node with Releases keeps a record")
	}
	want := storedFormat
	if extended {
		want = extendedFormat
	}
	return n.journal.transact(ctx, Replay, func(tx Tx) error {
		var format int
		var incarnation uint64
		err := tx.SQL().QueryRowContext(ctx, "SELECT format, life FROM elia_server WHERE id = 1").Scan(&format, &incarnation)
		if err != nil {
			return err
		}
		if incarnation != n.identity.Incarnation {
			return errors.New("another process has started on this database")
		}
		// Global operations lock this row, so it is written only if it must be.
		if format != want {
			if _, err := tx.SQL().ExecContext(ctx, "UPDATE elia_server SET format = ? WHERE id = 1", want); err != nil {
				return err
			}
		}
		return storeRecord(ctx, tx.SQL(), n.identity.Database, record)
	})
}

func storeRecord(ctx context.Context, tx *sql.Tx, database uint64, record []byte) error {
	_, err := tx.ExecContext(ctx, "REPLACE INTO elia_releases (id, identity, record) VALUES (1, ?, ?)", database, record)
	return err
}

// loadRecord returns nil if the database has no record.
func loadRecord(ctx context.Context, tx *sql.Tx, row *serverRow) (record []byte, err error) {
	err = tx.QueryRowContext(ctx, "SELECT record FROM elia_releases WHERE id = 1 AND identity = ?", row.identity.Database).Scan(&record)
	switch {
	case !errors.Is(err, sql.ErrNoRows):
		return record, err
	case row.format == extendedFormat:
		return nil, errors.New("its table elia_releases has lost the record of where its rows are")
	}
	return nil, nil
}

// admit asks the caller whether its plans may run. stored is nil for a database that no node has used.
func (r *Releases) admit(config Config, stored *serverRow, label string) ([]byte, error) {
	_, placement, _ := strings.Cut(label, placementMark)
	origin := Origin{Cluster: clusterOf(label), Placement: placement, CheckTable: func(table *Table) error {
		if stored != nil {
			return stored.checkPlan(formatPlan(table))
		}
		return checkLabel(label, labelPrefix(table, config.Store))
	}}
	if stored == nil {
		return r.Admit(origin, nil)
	}
	return r.Admit(origin, stored.record)
}

// checkLabelExceptPlan checks all that the servers of a log must have in common but their table.
func checkLabelExceptPlan(label, prefix string) error {
	withoutPlan := func(text string) string {
		common, _, _ := strings.Cut(text, "; ")
		before, rest, _ := strings.Cut(common, ", plan ")
		_, after, _ := strings.Cut(rest, ", ")
		return fmt.Sprintf("%s, %s", before, after)
	}
	return checkLabel(withoutPlan(label), withoutPlan(prefix))
}
