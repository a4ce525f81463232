package faults

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"time"
)

// A snapshot is what one server's database holds in the end.
type snapshot struct {
	// lines has the ledger by operation.
	lines  map[int64][]line
	chains map[chainID]chain
}

type line struct {
	id, place int64
	checksum  uint32
}

type chainID struct {
	kind    kind
	account int
}

type chain struct{ count, hash int64 }

func (c *cluster) snapshot(server int) snapshot {
	c.t.Helper()
	db, b := c.sites[server].database.DB, snapshot{map[int64][]line{}, map[chainID]chain{}}
	rows, err := db.Query("SELECT operation, id, place, CRC32(payload) FROM ledger")
	must(c.t, err)
	defer rows.Close()
	for rows.Next() {
		var number int64
		var l line
		must(c.t, rows.Scan(&number, &l.id, &l.place, &l.checksum))
		b.lines[number] = append(b.lines[number], l)
	}
	must(c.t, rows.Err())
	for _, id := range allChains() {
		var ch chain
		query := fmt.Sprintf("SELECT %[1]s_count, %[1]s_hash FROM accounts WHERE id = ?", id.kind)
		must(c.t, db.QueryRow(query, id.account).Scan(&ch.count, &ch.hash))
		b.chains[id] = ch
	}
	return b
}

func allChains() (ids []chainID) {
	for _, kind := range []kind{deposit, gift, vote} {
		for account := range accounts {
			ids = append(ids, chainID{kind, account})
		}
	}
	return ids
}

// audit compares the databases with what the clients were told. Every operation was retried until
// it was acknowledged, so the receipts are all that may have happened.
func audit(receipts []receipt, snapshots []snapshot) (problems []error) {
	type step struct{ place, number int64 }
	steps, known := map[chainID][]step{}, map[int64]bool{}
	for _, r := range receipts {
		if r.Kind == tally {
			continue
		}
		known[r.Number] = true
		place, err := auditLines(r, snapshots)
		if err != nil {
			problems = append(problems, fmt.Errorf("%s %d of server %d %w", r.Kind, r.Number, r.route().Server, err))
		}
		id := chainID{r.Kind, r.Account}
		steps[id] = append(steps[id], step{place, r.Number})
	}
	for server, b := range snapshots {
		for number := range b.lines {
			if !known[number] {
				problems = append(problems, fmt.Errorf("server %d has operation %d, which nobody sent", server, number))
			}
		}
	}
	for _, id := range allChains() {
		var want chain
		slices.SortFunc(steps[id], func(a, b step) int { return cmp.Compare(a.place, b.place) })
		for _, s := range steps[id] {
			want = chain{want.count + 1, link(want.hash, s.number)}
		}
		for server, b := range snapshots {
			// Only votes are replicated. The other columns count on their account's server.
			if got := b.chains[id]; got != want && (id.kind == vote || server == id.account%servers) {
				problems = append(problems, fmt.Errorf("server %d has the %s chain of account %d at %v, and the ledger gives %v",
					server, id.kind, id.account, got, want))
			}
		}
	}
	return problems
}

// auditLines checks that an operation has one line wherever it should, and returns its place.
func auditLines(r receipt, snapshots []snapshot) (place int64, err error) {
	home := int(r.route().Server)
	for server, b := range snapshots {
		switch n, wanted := len(b.lines[r.Number]), r.global() || server == home; {
		case n == 0 && wanted:
			return 0, fmt.Errorf("is lost on server %d", server)
		case n > 1:
			return 0, fmt.Errorf("is applied %d times on server %d", n, server)
		case n == 1 && !wanted:
			return 0, fmt.Errorf("is local, and has reached server %d", server)
		}
	}
	l := snapshots[home].lines[r.Number][0]
	for server, b := range snapshots {
		if r.global() && b.lines[r.Number][0] != l {
			return l.place, fmt.Errorf("differs on server %d", server)
		}
	}
	switch {
	case !r.Repeated && r.Count != l.place:
		err = fmt.Errorf("was acknowledged at place %d, and is at %d", r.Count, l.place)
	case l.checksum != crc32.ChecksumIEEE(r.payload()):
		err = errors.New("has a damaged payload")
	case int(l.id%servers) != home:
		err = fmt.Errorf("has id %d, which routes elsewhere", l.id)
	}
	return l.place, err
}

// stallLimit is the longest that a local operation may take on a healthy server. It is shorter
// than an election, and leaves room for ten processes on two busy cores.
const stallLimit = 3 * time.Second

// An outage is one fault, from just before it struck until all clients were served again.
type outage struct {
	fault      *fault
	victim     int
	start, end time.Time
	// recovery is the time from the start of the healing to the end.
	recovery time.Duration
}

func (o outage) healthy(server int) bool { return o.fault.spares || server != o.victim }

// localService returns the latencies of the local writes that met an outage on a healthy server,
// and an error if one of them stalled or failed.
func (o outage) localService(receipts []receipt) (latencies []time.Duration, err error) {
	for _, r := range receipts {
		server := int(r.route().Server)
		if r.global() || r.Kind == tally || !o.healthy(server) || r.end.Before(o.start) || r.start.After(o.end) {
			continue
		}
		latency := r.end.Sub(r.start)
		latencies = append(latencies, latency)
		if len(r.failures) > 0 {
			err = fmt.Errorf("%s %d failed on healthy server %d: %s", r.Kind, r.Number, server, r.failures[0])
		} else if latency > stallLimit {
			err = fmt.Errorf("%s %d stalled for %v on healthy server %d", r.Kind, r.Number, latency, server)
		}
	}
	return latencies, err
}
