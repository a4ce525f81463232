package runtime

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"math"
	mathrand "math/rand/v2"
	"slices"
	"strings"

	"elia/runtime/internal/belt"
)

// storedFormat is the version of the runtime's tables, of the records in a turn, and of the routing function.
const storedFormat = 1

// serverRow is the row of elia_server. It says whose data a database holds, and how far it has come in the log.
type serverRow struct {
	format, server, servers int
	// plan is a result of formatPlan, for the table that the database was first used with. log is the label of the log.
	plan, log  string
	identity   belt.Identity
	checkpoint []byte
	// latestTurn is the latest turn of which the database holds anything.
	latestTurn uint64
	// record is the row of elia_releases. It is read only for a node with Releases, and is nil if there is none.
	record []byte
}

// open checks that the database and the log belong to this server of this plan, and increments
// the server's incarnation, which the column life holds. It claims a database or log that no node has used.
func (j *journal) open(ctx context.Context, config Config) (*serverRow, error) {
	tables := journalTables
	if config.Releases != nil {
		tables = append(slices.Clone(tables), createReleases)
	}
	if err := j.store.Prepare(ctx, Setup{config.Server, config.Table.Servers, tables}); err != nil {
		return nil, err
	}
	want := serverRow{server: int(config.Server), servers: config.Table.Servers, plan: formatPlan(config.Table)}
	var stored *serverRow
	load := func(tx Tx) (err error) {
		stored, err = loadServerRow(ctx, tx.SQL(), config.Releases != nil)
		if err != nil || stored == nil {
			return err
		}
		return stored.checkMatches(want, config.Releases != nil)
	}
	// The database is checked once before the log is touched, or one that does not fit could label a new log with a wrong plan.
	if err := j.transact(ctx, ReadOnly, load); err != nil {
		return nil, err
	}
	admitted := stored
	var err error
	want.log, want.record, err = admitAndAttach(ctx, config, admitted)
	if err != nil {
		return nil, err
	}
	err = j.transact(ctx, Replay, func(tx Tx) error {
		if err := load(tx); err != nil {
			return err
		}
		if stored != nil && stored.record != nil && (admitted == nil || !bytes.Equal(stored.record, admitted.record)) {
			return errors.New("another process is using its database")
		}
		var err error
		if stored != nil {
			stored.identity.Incarnation++
			_, err = tx.SQL().ExecContext(ctx, "UPDATE elia_server SET life = ? WHERE id = 1", stored.identity.Incarnation)
		} else {
			stored, want.identity = &want, belt.Identity{Database: 1 + mathrand.Uint64N(math.MaxInt64), Incarnation: 1}
			_, err = tx.SQL().ExecContext(ctx,
				"INSERT INTO elia_server (id, format, server, servers, plan, log, identity, life, applied, sealed) VALUES (1, ?, ?, ?, ?, ?, ?, 1, 0, 0)",
				storedFormat, want.server, want.servers, []byte(want.plan), []byte(want.log), want.identity.Database)
		}
		if err != nil || want.record == nil {
			return err
		}
		return storeRecord(ctx, tx.SQL(), stored.identity.Database, want.record)
	})
	if err != nil {
		return nil, err
	}
	stored.identity.Nonce = mathrand.Uint64()
	return stored, nil
}

// admitAndAttach returns the label of the log, and the record to store if the node has Releases.
// stored is nil for a database that no node has used, which learns the cluster's origin only from the log.
func admitAndAttach(ctx context.Context, config Config, stored *serverRow) (label string, record []byte, err error) {
	releases := config.Releases
	if releases != nil && stored != nil {
		record, err = releases.admit(config, stored, stored.log)
		if err != nil {
			return "", nil, err
		}
	}
	label, err = attachLog(ctx, config)
	if err == nil && releases != nil && stored == nil {
		record, err = releases.admit(config, nil, label)
	}
	return label, record, err
}

// loadServerRow returns nil for a database that no node has used.
func loadServerRow(ctx context.Context, tx *sql.Tx, hasReleases bool) (*serverRow, error) {
	var p serverRow
	switch err := tx.QueryRowContext(ctx, "SELECT format FROM elia_server WHERE id = 1").Scan(&p.format); {
	case errors.Is(err, sql.ErrNoRows):
		return nil, nil
	case err != nil:
		return nil, err
	case p.format == extendedFormat && !hasReleases:
		return nil, fmt.Errorf("its tables have format %d: later plans have placed rows that a table alone does not tell of, so run it with eliad", p.format)
	case p.format != storedFormat && p.format != extendedFormat:
		return nil, fmt.Errorf("its tables have format %d, and this release reads formats %d and %d", p.format, storedFormat, extendedFormat)
	}
	var outboxTurn uint64
	err := tx.QueryRowContext(ctx, `SELECT server, servers, plan, log, identity, life, applied, checkpoint,
		(SELECT COALESCE(MAX(turn), 0) FROM elia_outbox) FROM elia_server WHERE id = 1`,
	).Scan(&p.server, &p.servers, &p.plan, &p.log, &p.identity.Database, &p.identity.Incarnation, &p.latestTurn, &p.checkpoint, &outboxTurn)
	p.latestTurn = max(p.latestTurn, outboxTurn)
	if err == nil && hasReleases {
		p.record, err = loadRecord(ctx, tx, &p)
	}
	return &p, err
}

func (p *serverRow) checkMatches(want serverRow, hasReleases bool) error {
	switch {
	case p.servers != want.servers:
		return fmt.Errorf("its rows were placed for %d servers, and the plan is for %d", p.servers, want.servers)
	case p.server != want.server:
		return fmt.Errorf("its database is that of server %d", p.server)
	case want.log != "" && p.log != want.log:
		return fmt.Errorf("%w: the database belongs to another log, or to one that was deleted", ErrLogMismatch)
	case hasReleases:
		return nil
	}
	return p.checkPlan(want.plan)
}

func (p *serverRow) checkPlan(plan string) error {
	if p.plan != plan {
		return fmt.Errorf("its rows were placed under another plan: %s", planDifference(p.plan, plan))
	}
	return nil
}

// attachLog returns the label of the log. That starts with what its servers have in common, and goes
// on with a random text that tells it from any other log. The plan in it is the one that the cluster began with.
func attachLog(ctx context.Context, config Config) (string, error) {
	prefix := labelPrefix(config.Table, config.Store)
	proposed, check := prefix+"; "+rand.Text(), checkLabel
	if config.Releases != nil {
		proposed, check = proposed+placementMark+config.Releases.Placement, checkLabelExceptPlan
	}
	label, err := config.Log.Attach(ctx, proposed)
	if err != nil {
		return "", fmt.Errorf("cannot reach the log: %w", err)
	}
	return label, check(label, prefix)
}

func labelPrefix(table *Table, store Store) string {
	digest := sha256.Sum256([]byte(formatPlan(table)))
	return fmt.Sprintf("format %d, %d servers, plan %x, store %s", storedFormat, table.Servers, digest[:12], store.Kind())
}

func checkLabel(label, prefix string) error {
	if theirs, _, _ := strings.Cut(label, "; "); theirs != prefix {
		return fmt.Errorf("the log is that of another cluster (%s), and this server has %s", theirs, prefix)
	}
	return nil
}

// formatPlan returns a line for each transaction, with all that decides where and how it runs. The text is stored, so it must not change.
func formatPlan(table *Table) string {
	lines := make([]string, len(table.Transactions))
	for i, t := range table.Transactions {
		lines[i] = fmt.Sprintf("%q %s", t.Name, t.Class)
		if t.Key != nil {
			lines[i] += fmt.Sprintf(" key %q by %s", t.Key.Name, t.Key.Routing)
		}
		for _, guard := range t.Guard {
			lines[i] += fmt.Sprintf(" guard %q by %s", guard.Name, guard.Routing)
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}

// planDifference quotes the first line that each plan has and the other lacks.
func planDifference(stored, given string) string {
	var parts []string
	for _, side := range [][3]string{{"that had ", stored, given}, {"this has ", given, stored}} {
		lines, others := strings.Split(side[1], "\n"), strings.Split(side[2], "\n")
		if i := slices.IndexFunc(lines, func(line string) bool { return !slices.Contains(others, line) }); i >= 0 {
			parts = append(parts, side[0]+lines[i])
		}
	}
	return strings.Join(parts, ", and ")
}
