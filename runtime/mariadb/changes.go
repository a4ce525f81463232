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

// notes names the notes of one transaction, and spells the statements that manage them.
type notes uint64

func (s *Store) newNotes() notes { return notes(3*s.captures.Add(1) + 1) }

// start switches the triggers on. It puts a fence row on either side of the transaction's
// notes: reading them locks the gaps around them, and those must not be where others write theirs.
func (n notes) start() string {
	return fmt.Sprintf("INSERT INTO elia_changes (capture, position, kind, table_name) "+
		"VALUES ((@elia_capture := %d) - 1, 0, 0, X''), (%[1]d + 1, 0, 0, X'')", n)
}

// read has a LIMIT, since a guest's session may have a default one.
func (n notes) read() string {
	return fmt.Sprintf("SELECT kind, table_name, cells FROM elia_changes "+
		"FORCE INDEX (PRIMARY) WHERE capture = %d ORDER BY position LIMIT 18446744073709551615 FOR UPDATE", n)
}

// drop runs before the commit, so no note is ever committed. It finds each row by equality:
// given OR, the optimizer scans a small table in spite of the hint, and waits for others' notes.
func (n notes) drop() string {
	return fmt.Sprintf(`DELETE low, high, note FROM elia_changes low STRAIGHT_JOIN elia_changes high
		LEFT JOIN elia_changes note FORCE INDEX (PRIMARY) ON note.capture = %d
		WHERE low.capture = %d AND low.position = 0 AND high.capture = %d AND high.position = 0`, n, n-1, n+1)
}

func (t *tx) Changes(ctx context.Context) (changes []byte, err error) {
	if t.mode != runtime.Capture {
		return nil, errors.New("mariadb: only a Capture transaction has changes")
	}
	rows, err := fetch(ctx, t.SQL(), t.notes.read())
	if err == nil {
		changes, err = t.changes(ctx, t.SQL(), rows, t.named)
	}
	if err != nil {
		return nil, t.doom(fmt.Errorf("mariadb: capture changes: %w", err))
	}
	return changes, nil
}

// changes returns each change in its order, not their net effect: the origin has shown that this
// order breaks no unique key, so a row that is in the way on a replica is a stale one.
func (p *prepared) changes(ctx context.Context, db querier, notes [][]string, named map[*table]bool) ([]byte, error) {
	written := map[string]bool{}
	for _, note := range notes {
		written[note[1]] = true
	}
	if err := p.watch.check(ctx, db, written, named); err != nil {
		return nil, err
	}

	var changes, pending []rowchange.Change
	var awaited noteKind // with cause, the note that confirms the pending changes
	var cause *table
	for _, note := range notes {
		number, err := strconv.ParseUint(note[0], 10, 8)
		if err != nil {
			return nil, err
		}
		kind, table := noteKind(number), p.schema.byName[note[1]]
		change, err := table.change(kind, note[2])
		if err != nil {
			return nil, fmt.Errorf("table %s: %w", table.name, err)
		}
		if kind == willDelete || kind == willUpdate {
			pending = append(pending, change...)
			continue
		}
		if kind == awaited && table == cause {
			changes = append(changes, pending...)
		}
		changes, pending, awaited, cause = append(changes, change...), nil, confirmation[kind], table
	}
	return rowchange.Encode(changes), nil
}

// change returns the one change that a note describes, or none.
func (t *table) change(kind noteKind, text string) ([]rowchange.Change, error) {
	change, in := rowchange.Change{Table: t.name}, cells{rest: text}
	switch kind {
	case inserted:
		change.Op, change.Set = rowchange.Insert, in.fields(t.columns)
	case deleted, willDelete:
		change.Op, change.Key = rowchange.Delete, in.fields(t.key.columns)
	case updated, willUpdate:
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
			in.err = errOversized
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
