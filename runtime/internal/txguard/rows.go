package txguard

import (
	"database/sql/driver"
	"io"
	"reflect"
)

// rows observes the errors of a result, since a deadlock can arrive after the first row, or while the rest is skipped.
// Where the driver lacks an optional method, it answers as database/sql would.
type rows struct {
	driver.Rows
	conn *conn
}

func (c *conn) guardRows(inner driver.Rows, err error) (driver.Rows, error) {
	if err != nil {
		return nil, c.observe(err)
	}
	return &rows{inner, c}, nil
}

func (r *rows) Next(dest []driver.Value) error { return r.conn.observe(r.Rows.Next(dest)) }

func (r *rows) Close() error { return r.conn.observe(r.Rows.Close()) }

func (r *rows) HasNextResultSet() bool {
	inner, ok := r.Rows.(driver.RowsNextResultSet)
	return ok && inner.HasNextResultSet()
}

func (r *rows) NextResultSet() error {
	if inner, ok := r.Rows.(driver.RowsNextResultSet); ok {
		return r.conn.observe(inner.NextResultSet())
	}
	return io.EOF
}

func (r *rows) ColumnTypeDatabaseTypeName(i int) string {
	if inner, ok := r.Rows.(driver.RowsColumnTypeDatabaseTypeName); ok {
		return inner.ColumnTypeDatabaseTypeName(i)
	}
	return ""
}

func (r *rows) ColumnTypeLength(i int) (int64, bool) {
	if inner, ok := r.Rows.(driver.RowsColumnTypeLength); ok {
		return inner.ColumnTypeLength(i)
	}
	return 0, false
}

func (r *rows) ColumnTypeNullable(i int) (nullable, known bool) {
	if inner, ok := r.Rows.(driver.RowsColumnTypeNullable); ok {
		return inner.ColumnTypeNullable(i)
	}
	return false, false
}

func (r *rows) ColumnTypePrecisionScale(i int) (precision, scale int64, known bool) {
	if inner, ok := r.Rows.(driver.RowsColumnTypePrecisionScale); ok {
		return inner.ColumnTypePrecisionScale(i)
	}
	return 0, 0, false
}

func (r *rows) ColumnTypeScanType(i int) reflect.Type {
	if inner, ok := r.Rows.(driver.RowsColumnTypeScanType); ok {
		return inner.ColumnTypeScanType(i)
	}
	return reflect.TypeFor[any]()
}
