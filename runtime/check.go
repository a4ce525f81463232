package runtime

import (
	"context"
	"database/sql"
	"slices"
)

// Stored is what [Check] may read of a database and a log.
type Stored struct {
	// Tx is a transaction on the database, and Tables has the names of its tables.
	Tx     *sql.Tx
	Tables []string
	// Label is that of the log, or empty if there is no log yet. With LogUnknown, the log is taken to be the right one.
	Label      string
	LogUnknown bool
}

// Check returns why [Start] would find that a database or a log belongs to another server, plan or
// cluster. It changes nothing, and uses neither the config's Log nor more of its Store than the Kind.
func Check(ctx context.Context, config Config, found Stored) error {
	hasReleases := config.Releases != nil
	want := serverRow{server: int(config.Server), servers: config.Table.Servers, plan: formatPlan(config.Table)}
	var stored *serverRow
	var err error
	if slices.Contains(found.Tables, "elia_server") {
		stored, err = loadServerRow(ctx, found.Tx, hasReleases && slices.Contains(found.Tables, "elia_releases"))
	}
	if err == nil && stored != nil {
		err = stored.checkMatches(want, hasReleases)
	}
	if err != nil {
		return err
	}
	if found.LogUnknown && stored != nil {
		found.Label = stored.log
	}
	config.Log = labelOnly{label: found.Label}
	want.log, _, err = admitAndAttach(ctx, config, stored)
	if err != nil || stored == nil {
		return err
	}
	return stored.checkMatches(want, hasReleases)
}

// labelOnly answers Attach as a log would, and creates nothing.
type labelOnly struct {
	Log
	label string
}

func (l labelOnly) Attach(_ context.Context, proposed string) (string, error) {
	if l.label == "" {
		return proposed, nil
	}
	return l.label, nil
}
