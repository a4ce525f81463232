package faults

import (
	"errors"
	"hash/crc32"
	"strings"
	"testing"
	"time"
)

// soundRun returns a deposit on server 0 and two votes on server 1, as they should end.
func soundRun() ([]receipt, []snapshot) {
	receipts := []receipt{
		{operation: operation{Number: 1, Kind: deposit}, response: response{Count: 1}},
		{operation: operation{Number: 2, Kind: vote, Other: 1, Payload: 8}, response: response{Count: 1}},
		{operation: operation{Number: 3, Kind: vote, Other: 1}, response: response{Repeated: true}},
	}
	var snapshots []snapshot
	for range servers {
		snapshots = append(snapshots, snapshot{
			map[int64][]line{2: {{1, 1, crc32.ChecksumIEEE(receipts[1].payload())}}, 3: {{id: 4, place: 2}}},
			map[chainID]chain{{vote, 0}: {2, link(link(0, 2), 3)}},
		})
	}
	snapshots[0].lines[1], snapshots[0].chains[chainID{deposit, 0}] = []line{{id: 3, place: 1}}, chain{1, link(0, 1)}
	return receipts, snapshots
}

func wantProblem(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestAuditFindsEachKindOfDamage(t *testing.T) {
	for want, damage := range map[string]func([]receipt, []snapshot){
		"":                                     func([]receipt, []snapshot) {},
		"deposit 1 of server 0 is lost":        func(_ []receipt, b []snapshot) { delete(b[0].lines, 1) },
		"is lost on server 2":                  func(_ []receipt, b []snapshot) { delete(b[2].lines, 3) },
		"is applied 2 times on server 1":       func(_ []receipt, b []snapshot) { b[1].lines[3] = append(b[1].lines[3], line{}) },
		"is local, and has reached server 1":   func(_ []receipt, b []snapshot) { b[1].lines[1] = b[0].lines[1] },
		"differs on server 2":                  func(_ []receipt, b []snapshot) { b[2].lines[2][0].checksum++ },
		"was acknowledged at place 2":          func(r []receipt, _ []snapshot) { r[1].Count = 2 },
		"has a damaged payload":                func(_ []receipt, b []snapshot) { b[0].lines[1][0].checksum++ },
		"which routes elsewhere":               func(_ []receipt, b []snapshot) { b[0].lines[1][0].id++ },
		"operation 9, which nobody sent":       func(_ []receipt, b []snapshot) { b[0].lines[9] = []line{{}} },
		"0 has the deposit chain of account 0": func(_ []receipt, b []snapshot) { b[0].chains[chainID{deposit, 0}] = chain{2, link(0, 1)} },
		"2 has the vote chain of account 0":    func(_ []receipt, b []snapshot) { b[2].chains[chainID{vote, 0}] = chain{2, link(link(0, 3), 2)} },
	} {
		receipts, snapshots := soundRun()
		damage(receipts, snapshots)
		wantProblem(t, errors.Join(audit(receipts, snapshots)...), want)
	}
}

func TestOnlyHealthyServersMustServeDuringAnOutage(t *testing.T) {
	now := time.Now()
	o := outage{fault: &fault{}, victim: 1, start: now, end: now.Add(time.Second)}
	late, before := now.Add(2*stallLimit), now.Add(-time.Second)
	for _, c := range []struct {
		receipt receipt
		want    string
	}{
		{receipt{start: now, end: now}, ""},
		{receipt{start: before, end: late}, "stalled"},
		{receipt{start: now, end: now, failures: []string{"refused"}}, "failed on healthy server 0: refused"},
		{receipt{end: before}, ""},
		{receipt{operation: operation{Account: 1}, start: now, end: late}, ""},
		{receipt{operation: operation{Kind: vote}, start: now, end: late}, ""},
	} {
		_, err := o.localService([]receipt{c.receipt})
		wantProblem(t, err, c.want)
	}
}
