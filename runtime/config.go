package runtime

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"time"
)

// Config describes one server. The first four fields are needed, and the others have defaults.
type Config struct {
	// Table is the plan, as a generated router holds it.
	Table  *Table
	Server Server
	// Store is the server's own database, and Log the belt that all servers share. The caller closes both after the node stops.
	Store Store
	Log   Log

	// MaxQueue is how many global operations may wait for the token. The default is 1024.
	MaxQueue int
	// MaxParallel is how many of them run at once. The default is 8.
	MaxParallel int
	// GlobalTimeout is how long one of them may run, since it keeps every other server from the token. The default is 30 s.
	GlobalTimeout time.Duration
	// Patience is the protocol's timeout: how long the node waits before it sends an entry again or
	// skips a silent server, and how long a turn goes on starting operations. It should be above two round
	// trips to the log. The default is 1 s.
	Patience time.Duration
	// RememberIDs is how long a retry with the same id is recognised. The default is 24 h.
	RememberIDs time.Duration
	// Logger gets the faults that the node recovers from. The default is slog.Default().
	Logger *slog.Logger
	// Releases is set by a caller that checks for itself which plans may run on the database. The default is that only Table may.
	Releases *Releases
}

// patienceTicks is how often the machine's clock ticks in one Patience.
const patienceTicks = 10

func (c Config) withDefaults() (Config, error) {
	switch {
	case c.Table == nil || c.Store == nil || c.Log == nil:
		return c, errors.New("the config needs a Table, a Store and a Log")
	case c.Server < 0 || int(c.Server) >= c.Table.Servers:
		return c, fmt.Errorf("the plan is for %d servers, counted from 0", c.Table.Servers)
	case min(c.MaxQueue, c.MaxParallel) < 0 || min(c.GlobalTimeout, c.Patience, c.RememberIDs) < 0:
		return c, errors.New("the config has a negative limit")
	}
	c.MaxQueue, c.MaxParallel = cmp.Or(c.MaxQueue, 1024), cmp.Or(c.MaxParallel, 8)
	c.GlobalTimeout, c.RememberIDs = cmp.Or(c.GlobalTimeout, 30*time.Second), cmp.Or(c.RememberIDs, 24*time.Hour)
	c.Patience = max(cmp.Or(c.Patience, time.Second), patienceTicks*time.Millisecond)
	c.Logger = cmp.Or(c.Logger, slog.Default()).With("server", int(c.Server))
	return c, nil
}
