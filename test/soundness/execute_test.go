package soundness

import (
	"errors"
	"slices"
	"strconv"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"elia/test/history"
)

const (
	noRow    history.Refusal = "no row"
	violated history.Refusal = "a constraint is violated"
)

// values are those of an operation's variables.
type values map[variable]int64

// do is what the transaction's Java does. Each row of the reply starts with its statement's number,
// and a statement that finds nothing adds none. check may refuse each statement before it runs.
func (t transaction) do(tx *history.Tx, a, b, c int64, check func(statement, values) error) (history.Rows, error) {
	v := values{inputA: a, inputB: b, inputC: c, aPlusOne: a + 1}
	var reply history.Rows
	for i, s := range t.statements {
		if err := check(s, v); err != nil {
			return nil, err
		}
		rows, err := s.do(tx, v)
		if failure, ok := errors.AsType[*sqlite.Error](err); ok && failure.Code()&0xff == sqlite3.SQLITE_CONSTRAINT {
			return nil, violated
		}
		if err != nil {
			return nil, err
		}
		if s.required && len(rows) == 0 {
			return nil, noRow
		}
		for _, row := range rows {
			reply = append(reply, append([]string{"s" + strconv.Itoa(i)}, row...))
		}
	}
	return reply, nil
}

func (s statement) do(tx *history.Tx, v values) (history.Rows, error) {
	text, bound := s.sql(sqliteDialect)
	args := make([]any, len(bound))
	for i, name := range bound {
		args[i] = v[name]
	}
	switch s.kind {
	case generates:
		id, err := tx.Insert(generatedID, text, args...)
		v[newID] = id
		return history.Rows{{strconv.FormatInt(id, 10)}}, err
	case changes:
		err := tx.Change(noRow, text, args...)
		if errors.Is(err, noRow) {
			return nil, nil
		}
		return history.Rows{{"changed"}}, err
	}
	rows, err := tx.Query(text, args...)
	for i, row := range rows {
		if s.star != nil {
			rows[i] = []string{row[slices.Index(s.star.columns(), s.taken)]}
		}
		first, _ := strconv.ParseInt(rows[i][0], 10, 64) // NULL is 0, as in getInt
		v[found] = max(v[found], first)
	}
	slices.SortFunc(rows, slices.Compare)
	return rows, err
}
