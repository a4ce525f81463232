package history

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
)

// Rows is the result of a query, as text.
type Rows [][]string

// Null is how [Rows] spells NULL.
const Null = "NULL"

// Querier is a connection with a transaction open.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	ExecContext(ctx context.Context, statement string, args ...any) (sql.Result, error)
}

// Write is a statement that changed rows, with any generated id spelt out.
type Write struct {
	Statement string
	Args      []any
}

// Tx is the transaction of an operation, on a node or in a replay.
type Tx struct {
	ctx    context.Context
	sql    Querier
	writes []Write
	// ids are those that have been generated, or in a replay those that are yet to be supplied.
	ids    []int64
	replay bool
}

// Query returns all the rows of a query.
func (tx *Tx) Query(query string, args ...any) (Rows, error) {
	rows, err := tx.sql.QueryContext(tx.ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	values, dest := make([]sql.NullString, len(columns)), make([]any, len(columns))
	for i := range values {
		dest[i] = &values[i]
	}
	var result Rows
	for rows.Next() {
		if err := rows.Scan(dest...); err != nil {
			return nil, err
		}
		row := make([]string, len(values))
		for i, value := range values {
			row[i] = value.String
			if !value.Valid {
				row[i] = Null
			}
		}
		result = append(result, row)
	}
	return result, rows.Err()
}

// Find is like Query, and refuses the operation if there are no rows.
func (tx *Tx) Find(ifNone Refusal, query string, args ...any) (Rows, error) {
	rows, err := tx.Query(query, args...)
	if err == nil && len(rows) == 0 {
		return nil, ifNone
	}
	return rows, err
}

// Exec runs a statement.
func (tx *Tx) Exec(statement string, args ...any) error {
	_, err := tx.sql.ExecContext(tx.ctx, statement, args...)
	tx.writes = append(tx.writes, Write{statement, args})
	return err
}

// Change is like Exec, and refuses the operation if the statement affects no rows.
func (tx *Tx) Change(ifNone Refusal, statement string, args ...any) error {
	result, err := tx.sql.ExecContext(tx.ctx, statement, args...)
	if err != nil {
		return err
	}
	tx.writes = append(tx.writes, Write{statement, args})
	affected, err := result.RowsAffected()
	if err == nil && affected == 0 {
		return ifNone
	}
	return err
}

// Insert runs a statement of the form "INSERT INTO t (…) VALUES (…)", and returns the id that the
// database generated for idColumn. A replay inserts the id that the cluster generated.
func (tx *Tx) Insert(idColumn, statement string, args ...any) (int64, error) {
	table, columns, _ := strings.Cut(statement, "(")
	columns, values, ok := strings.Cut(columns, "VALUES (")
	if !ok {
		return 0, fmt.Errorf("cannot supply an id to %q", statement)
	}
	with := func(id int64) string {
		return fmt.Sprintf("%s(%s, %sVALUES (%d, %s", table, idColumn, columns, id, values)
	}
	if len(tx.ids) > 0 && tx.replay {
		id := tx.ids[0]
		tx.ids = tx.ids[1:]
		return id, tx.Exec(with(id), args...)
	}
	// A replay gets here where the cluster's insert failed, as this one should.
	result, err := tx.sql.ExecContext(tx.ctx, statement, args...)
	if err != nil {
		return 0, err
	}
	if tx.replay {
		return 0, Refusal("it inserts a row for which the cluster generated no id")
	}
	id, err := result.LastInsertId()
	tx.ids, tx.writes = append(tx.ids, id), append(tx.writes, Write{with(id), args})
	return id, err
}
