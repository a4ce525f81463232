package protocol

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/go-mysql-org/go-mysql/mysql"
)

// Result is a result set that is small enough to hold. NULL is "".
type Result struct {
	Columns []*mysql.Field
	Rows    [][]string
	// Warnings is the count that its last packet is written with.
	Warnings uint16
}

// TextRow returns a result of one row of strings.
func TextRow(names, values []string) Result {
	return Result{Columns: textColumns(names), Rows: [][]string{values}}
}

func textColumns(names []string) []*mysql.Field {
	columns := make([]*mysql.Field, len(names))
	for i, name := range names {
		columns[i] = &mysql.Field{Name: []byte(name), Charset: DefaultCollation, ColumnLength: 1024, Type: mysql.MYSQL_TYPE_VAR_STRING}
	}
	return columns
}

func (c *Conn) writeColumns(columns []*mysql.Field, status uint16) {
	for _, column := range columns {
		c.WritePacket(column.Dump())
	}
	if len(columns) > 0 {
		c.WriteEOF(status &^ MoreResults)
	}
}

// WriteRow queues a result of one row of strings. That of a prepared statement is binary.
func (c *Conn) WriteRow(names, values []string, prepared bool, status uint16) {
	c.WriteResult(TextRow(names, values), prepared, status)
}

// WriteResult queues a result whose columns are strings, or unsigned integers of 32 or 64 bits. That of a prepared statement is binary.
func (c *Conn) WriteResult(r Result, prepared bool, status uint16) {
	c.WritePacket(mysql.AppendLengthEncodedInteger(nil, uint64(len(r.Columns))))
	c.writeColumns(r.Columns, status)
	for _, values := range r.Rows {
		var packet []byte
		if prepared {
			packet = make([]byte, binaryRowHeader(len(r.Columns)))
		}
		for i, value := range values {
			packet = appendCell(packet, r.Columns[i].Type, value, prepared)
		}
		c.WritePacket(packet)
	}
	c.WritePacket([]byte{eofHeader, byte(r.Warnings), byte(r.Warnings >> 8), byte(status), byte(status >> 8)})
}

// binaryRowHeader returns the size of a zero byte and the bitmap of NULLs, which starts with two unused bits.
func binaryRowHeader(columns int) int { return 1 + (columns+9)/8 }

func appendCell(packet []byte, fieldType byte, value string, prepared bool) []byte {
	if !prepared || fieldType != mysql.MYSQL_TYPE_LONG && fieldType != mysql.MYSQL_TYPE_LONGLONG {
		return appendString(packet, value)
	}
	n, _ := strconv.ParseUint(value, 10, 64) // the column's type promises digits
	if fieldType == mysql.MYSQL_TYPE_LONG {
		return binary.LittleEndian.AppendUint32(packet, uint32(n))
	}
	return binary.LittleEndian.AppendUint64(packet, n)
}

func appendString(packet []byte, value string) []byte {
	return append(mysql.AppendLengthEncodedInteger(packet, uint64(len(value))), value...)
}

// Query runs a statement and returns its rows, with "" for NULL, and how many it changed. Any error
// but an *[Error] means that the connection cannot be used again.
func (c *Conn) Query(statement string) (rows [][]string, affected int64, err error) {
	result, affected, err := c.query(statement, false)
	return result.Rows, affected, err
}

// Fetch is Query for a result that is to be passed on with its columns.
func (c *Conn) Fetch(statement string) (Result, error) {
	result, _, err := c.query(statement, true)
	return result, err
}

func (c *Conn) query(statement string, withColumns bool) (result Result, affected int64, err error) {
	c.WriteQuery(statement)
	final, err := c.readReply(func(p packetRole, packet []byte) error {
		f := packetReader{rest: packet}
		switch {
		case p == columnDefinition && withColumns:
			column, err := mysql.FieldData(slices.Clone(packet)).Parse()
			result.Columns = append(result.Columns, column)
			return err
		case p == row:
			var cells []string
			for len(f.rest) > 0 {
				cells = append(cells, string(f.bytes()))
			}
			result.Rows = append(result.Rows, cells)
		case p == last && f.fixed(1) == okHeader:
			affected = int64(f.length())
		}
		if f.failed {
			return ErrMalformed
		}
		return nil
	}, new(uint64))
	if final.Err != nil {
		return Result{}, 0, final.Err
	}
	return result, affected, err
}
