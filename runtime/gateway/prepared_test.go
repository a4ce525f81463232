package gateway_test

import (
	"encoding/binary"
	"slices"
	"testing"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/runtime/internal/protocol"
)

// execute runs a prepared statement, given the bytes from its NULL bitmap on.
func (c *rawClient) execute(id uint32, parameters ...byte) protocol.FinalPacket {
	c.t.Helper()
	const iterations = 1
	head := binary.LittleEndian.AppendUint32([]byte{mysql.COM_STMT_EXECUTE}, id)
	c.conn.WriteCommand(slices.Concat(head, []byte{0, iterations, 0, 0, 0}, parameters))
	return must(c.conn.Relay(nil, 0))(c.t)
}

// MySQL Connector/J sends types only when one changes, and each starts as NULL. So a statement's
// first execution has none if all of its values are NULL.
func TestNullArgumentsNeedNoTypes(t *testing.T) {
	// Nine parameters take two bytes of the bitmap.
	const query = "SELECT id FROM item WHERE id <= COALESCE(?, ?, ?, ?, ?, ?, ?, ?, ?, 2)"
	const noTypes, withTypes = 0, 1
	lastIsOne := slices.Concat([]byte{0xff, 0, withTypes}, slices.Repeat([]byte{mysql.MYSQL_TYPE_TINY, 0}, 9), []byte{1})

	c := startCluster(t)
	clients := map[string]*rawClient{"direct": c.connectTo(c.plainDatabase()), "local": c.connectRaw(1), "remote": c.connectRaw(0)}
	for name, cl := range clients {
		if name != "direct" {
			cl.do("SELECT elia_begin('look', 1)")
		}
		id, _, err := cl.conn.Prepare(query, nil, 0, 0)
		must(0, err)(t)
		wantRows := func(want uint64, parameters ...byte) {
			t.Helper()
			if got := cl.execute(id, parameters...); got.Err != nil || got.Rows != want {
				t.Errorf("%s, with % x: got %d rows and the error %v, want %d rows", name, parameters, got.Rows, got.Err, want)
			}
		}
		wantRows(2, 0xff, 1, noTypes)
		if name != "direct" {
			// A value whose type never came must not pass for NULL.
			if got := cl.execute(id, 0xff, 0, noTypes, 1); got.Err == nil || got.Err.Number != mysql.ER_WRONG_ARGUMENTS {
				t.Errorf("%s, with a value of no type: got the error %v, want %d", name, got.Err, mysql.ER_WRONG_ARGUMENTS)
			}
		}
		wantRows(1, lastIsOne...)
		wantRows(2, 0xff, 1, noTypes)
		wantRows(1, 0xff, 0, noTypes, 1)
	}
}
