package mariadb

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"elia/runtime"
	"elia/runtime/internal/rowchange"
)

// This file turns the change records of a transaction, which capture.go describes, into the changes that are shipped.
//
// All capturing transactions share elia_changes, and at SERIALIZABLE to read a range locks the gaps on
// both sides of it. So each first inserts a fence row below and above its own id, and the gaps that it
// locks lie between its own rows. No transaction then waits for another's records:
//
//	capture   3       4 4 4      5       6       7 7        8
//	          fence   records    fence   fence   records    fence

// captureID is the value of @elia_capture in one transaction. It is never 0. Its methods return SQL.
type captureID uint64

// newCaptureID leaves room for a fence on either side.
func (s *Store) newCaptureID() captureID { return captureID(3*s.captures.Add(1) + 1) }

// start switches the triggers on, and inserts the fences.
func (id captureID) start() string {
	return fmt.Sprintf("INSERT INTO elia_changes (capture, position, kind, table_name) "+
		"VALUES ((@elia_capture := %d) - 1, 0, 0, X''), (%[1]d + 1, 0, 0, X'')", id)
}

// read selects the records in order. Its LIMIT overrides any sql_select_limit that a gateway's client has set.
func (id captureID) read() string {
	return fmt.Sprintf("SELECT kind, table_name, cells FROM elia_changes "+
		"FORCE INDEX (PRIMARY) WHERE capture = %d ORDER BY position LIMIT 18446744073709551615 FOR UPDATE", id)
}

// drop deletes the records and fences before the commit, so none is ever committed. It finds each row
// by equality: given OR, the optimizer scans a small table in spite of the hint, and waits for others' records.
func (id captureID) drop() string {
	return fmt.Sprintf(`DELETE low, high, note FROM elia_changes low STRAIGHT_JOIN elia_changes high
		LEFT JOIN elia_changes note FORCE INDEX (PRIMARY) ON note.capture = %d
		WHERE low.capture = %d AND low.position = 0 AND high.capture = %d AND high.position = 0`, id, id-1, id+1)
}

func (t *tx) Changes(ctx context.Context) (changes []byte, err error) {
	if t.mode != runtime.Capture {
		return nil, errors.New("mariadb: only a Capture transaction has changes")
	}
	rows, err := fetch(ctx, t.SQL(), t.capture.read())
	if err == nil {
		changes, err = t.changes(ctx, t.SQL(), rows, t.named)
	}
	if err != nil {
		return nil, t.abortOn(fmt.Errorf("mariadb: capture changes: %w", err))
	}
	return changes, nil
}

// changes encodes the changes in the results of [captureID.read]. It ships each in its order, and not
// their net effect. The origin has shown that this order breaks no unique key, so a row that is in
// the way on a replica must be a stale one.
func (p *preparedState) changes(ctx context.Context, db querier, records [][]string, named map[*table]bool) ([]byte, error) {
	written := map[string]bool{}
	for _, row := range records {
		written[row[1]] = true
	}
	if err := p.drift.check(ctx, db, written, named); err != nil {
		return nil, err
	}

	var changes []rowchange.Change
	// pending has the predicted changes of a cascade. They count if the next record is of the kind awaited, in the table cause.
	var pending []rowchange.Change
	var awaited recordKind
	var cause *table
	for _, row := range records {
		number, err := strconv.ParseUint(row[0], 10, 8)
		if err != nil {
			return nil, err
		}
		kind, table := recordKind(number), p.schema.byName[row[1]]
		change, err := table.change(kind, row[2])
		if err != nil {
			return nil, fmt.Errorf("table %s: %w", table.name, err)
		}
		if kind == cascadeDelete || kind == cascadeUpdate {
			pending = append(pending, change...)
			continue
		}
		if kind == awaited && table == cause {
			changes = append(changes, pending...)
		}
		changes = append(changes, change...)
		pending, awaited, cause = nil, confirmation[kind], table
	}
	return rowchange.Encode(changes), nil
}

// change returns the one change that a record describes, or none.
func (t *table) change(kind recordKind, text string) ([]rowchange.Change, error) {
	change, in := rowchange.Change{Table: t.name}, cells{rest: text}
	switch kind {
	case inserted:
		change.Op, change.Set = rowchange.Insert, in.fields(t.columns)
	case deleted, cascadeDelete:
		change.Op, change.Key = rowchange.Delete, in.fields(t.key.columns)
	case updated, cascadeUpdate:
		change.Op, change.Key = rowchange.Update, in.fields(t.key.columns)
		change.Set = in.fields(t.columns)
	default:
		return nil, nil
	}
	if err := in.close(); err != nil || change.Op == rowchange.Update && change.Set == nil {
		return nil, err
	}
	return []rowchange.Change{change}, nil
}

// cells reads the cells of a row. After an error it yields nothing, so that only close needs checking.
type cells struct {
	rest string
	err  error
}

var (
	errDamagedCells = errors.New("the triggers are not those that were installed; restart the node")
	errOversized    = errors.New("a row is larger than max_allowed_packet; raise that on every server")
)

func (in *cells) fields(columns []*column) []rowchange.Field {
	var fields []rowchange.Field
	for _, c := range columns {
		switch {
		case in.err != nil:
			return nil
		case in.rest == "":
			in.err = errOversized // the cells came as NULL: see cell
		case in.rest[:1] == unchangedMark:
			in.rest = in.rest[1:]
		case in.rest[:1] == nullMark:
			in.rest, fields = in.rest[1:], append(fields, rowchange.Field{Column: c.name})
		default:
			fields = append(fields, rowchange.Field{Column: c.name, Value: in.value(c)})
		}
	}
	return fields
}

func (in *cells) value(c *column) (value rowchange.Value) {
	digits, rest, _ := strings.Cut(in.rest, ":")
	size, err := strconv.Atoi(digits)
	if err != nil || size < 0 || size > len(rest) {
		in.err = errDamagedCells
		return value
	}
	in.rest = rest[size:]
	value, in.err = c.value(rest[:size])
	return value
}

func (in *cells) close() error {
	if in.err == nil && in.rest != "" {
		return errDamagedCells
	}
	return in.err
}
