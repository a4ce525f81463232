package gateway_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/internal/testkit/mariadbtest"
	"elia/runtime"
	"elia/runtime/gateway"
	"elia/runtime/internal/protocol"
)

func (c *cluster) connectTo(to gateway.Endpoint) *rawClient {
	c.t.Helper()
	conn, _, err := protocol.Dial(c.t.Context(), to, protocol.Login{Collation: protocol.DefaultCollation})
	must(0, err)(c.t)
	c.t.Cleanup(func() { _ = conn.Close() })
	return &rawClient{c.t, conn}
}

// spelling is a value in a statement's text, or a placeholder with what is bound to it.
type spelling struct {
	text      string
	boundType []byte
	value     []byte
	pieces    []string
}

func bound(fieldType byte, value ...byte) spelling {
	return spelling{text: "?", boundType: []byte{fieldType, 0}, value: value}
}

func boundText(fieldType byte, value string) spelling {
	return bound(fieldType, mysql.PutLengthEncodedString([]byte(value))...)
}

func boundDouble(value float64) spelling {
	return bound(mysql.MYSQL_TYPE_DOUBLE, binary.LittleEndian.AppendUint64(nil, math.Float64bits(value))...)
}

func literals(texts ...string) (list []spelling) {
	for _, text := range texts {
		list = append(list, spelling{text: text})
	}
	return list
}

// runWith runs a statement that has the spelling in the place of %s.
func (c *rawClient) runWith(format string, s spelling) error {
	c.t.Helper()
	query := fmt.Sprintf(format, s.text)
	if s.boundType == nil {
		_, _, err := c.conn.Query(query)
		return err
	}
	id, _, err := c.conn.Prepare(query, nil, 0, 0)
	must(0, err)(c.t)
	binding := protocol.Binding{Parameters: 1}
	for _, piece := range s.pieces {
		binding.AddLongData(append([]byte{0, 0}, piece...))
	}
	c.conn.WriteExecute(id, must(binding.Bind(slices.Concat([]byte{0, 1, 0, 0, 0, 0, 1}, s.boundType, s.value)))(c.t))
	if final := must(c.conn.Relay(nil, 0))(c.t); final.Err != nil {
		return final.Err
	}
	return nil
}

func withBytesKey(config *gateway.Config, _ *runtime.Config) {
	if p := config.Plan; config.Server == 0 {
		p.Table.Transactions = append(p.Table.Transactions, runtime.Transaction{Name: "file", Class: runtime.Local, Key: &runtime.Input{Name: "hash", Routing: runtime.ByBytes}})
		p.Writes = append(p.Writes, nil)
	}
}

func TestKeysRouteAsTheDatabaseStoresThem(t *testing.T) {
	c := startCluster(t, withBytesKey)
	cl, database := c.connectRaw(0), c.connectTo(c.servers[0].config.Database)
	database.do("CREATE TEMPORARY TABLE kept (look BIGINT, greet VARCHAR(90), file VARBINARY(90))")
	inPieces := func(fieldType byte, pieces ...string) spelling {
		s := bound(fieldType)
		s.pieces = pieces
		return s
	}
	always := append(literals("10", "008", "0014", "-0", "+5", "- 5", "-008", "5.", "07.", ".5", "1.50", "-0.0", "000.10", "2.5", "-2.5", "TRUE", "false",
		"0x0A", "0xB", "0x3130", "0x0107", "b'1010'", "0b1011", "B'100000111'", "'8'", "'008'", "'2.5e0'", "N'10'", "_binary'10'", "_latin1 '11'",
		"_binary 0x3130", "_utf8mb4 X'3131'", "_binary b'110001'", "UNHEX('3130')", "UNHEX(003131)"),
		bound(mysql.MYSQL_TYPE_TINY, 0xff), bound(mysql.MYSQL_TYPE_SHORT, 7, 1), bound(mysql.MYSQL_TYPE_LONG, 0xfe, 0xff, 0xff, 0xff),
		boundText(mysql.MYSQL_TYPE_NEWDECIMAL, "008"), boundText(mysql.MYSQL_TYPE_NEWDECIMAL, "02.50"), boundText(mysql.MYSQL_TYPE_DECIMAL, "+14"),
		boundText(mysql.MYSQL_TYPE_BLOB, "10"), boundText(mysql.MYSQL_TYPE_VAR_STRING, "008"),
		inPieces(mysql.MYSQL_TYPE_BLOB, "1", "", "07"), inPieces(mysql.MYSQL_TYPE_STRING, "14"))
	doubles := append(literals("1e2", "2.5e0", "3.5E+0", "-25e-1", ".1e2", "1.e1"), boundDouble(2.5), boundDouble(1e15), boundText(mysql.MYSQL_TYPE_NEWDECIMAL, "1E+1"),
		bound(mysql.MYSQL_TYPE_FLOAT, binary.LittleEndian.AppendUint32(nil, math.Float32bits(123456792))...))
	never := append(literals("1 0", "1 . 5", "X '0A'", "N '1'", "0X0A", "X'A'", "b'12'", "0x", "1e", "1.2.3", ".", "-", "-'1'", "_utf16 '10'", "'1' '0'", "1"+strings.Repeat("0", 90)),
		bound(mysql.MYSQL_TYPE_DATE, 4, 0xe8, 7, 1, 2), boundDouble(math.NaN()), boundText(mysql.MYSQL_TYPE_NEWDECIMAL, "ten"))
	digitsInHex := literals("X'3130'")
	noNumbers := append(literals("X'0A'", "x''", "0x310000000000000000"), inPieces(mysql.MYSQL_TYPE_BLOB, "\xc3", "\xb6"), inPieces(mysql.MYSQL_TYPE_BLOB, ""))

	for _, key := range []struct {
		name            string
		of              func(stored string) runtime.Key
		routed, refused []spelling
	}{
		{
			"look", runtime.Decimal, slices.Concat(always, doubles, mariadbtest.Either(digitsInHex, nil)),
			slices.Concat(never, noNumbers[:3], literals("9007199254740993e0"), mariadbtest.Either(nil, digitsInHex)),
		},
		{"greet", runtime.Text, slices.Concat(always, digitsInHex, noNumbers), slices.Concat(never, doubles, literals("_latin1 X'C3A9'"))},
		{"file", func(s string) runtime.Key { return runtime.Bytes([]byte(s)) }, slices.Concat(always, digitsInHex, noNumbers), slices.Concat(never, doubles)},
	} {
		announce := "SELECT elia_begin('" + key.name + "', %s)"
		for _, s := range key.routed {
			database.do("DELETE FROM kept")
			must(0, database.runWith("INSERT INTO kept ("+key.name+") VALUES (%s)", s))(t)
			stored := database.do("SELECT " + key.name + " FROM kept")
			err := cl.runWith(announce, s)
			if got, want := cl.do("SELECT @@auto_increment_offset % 3"), fmt.Sprint(int(key.of(stored).Server(3))); err != nil || got != want {
				t.Errorf("%s %q is stored as %q, which is on server %s; got server %s, %v", key.name, s, stored, want, got, err)
			}
			cl.do("SELECT elia_end()")
		}
		for _, s := range key.refused {
			wantError(t, fmt.Sprintf("%s %q", key.name, s), cl.runWith(announce, s), 9006, "")
			cl.do("SELECT elia_end()")
		}
	}

	// These bytes are UTF-8 for one letter, and the database would store two.
	cl.do("SET NAMES latin1", "SELECT elia_begin('greet', 'Bob')", "SELECT elia_end()")
	cl.fails("SELECT elia_begin('greet', 'é')", 9006, "UNHEX")
	cl.do("SELECT elia_begin('greet', UNHEX('C3A9'))")
}

// Released gateways forward every key in hexadecimal, as the text that their client sent.
func TestPeersSpellKeysInHexadecimal(t *testing.T) {
	c := startCluster(t)
	peer := c.connectTo(c.servers[1].config.Peers[1])
	peer.do("SELECT elia_begin(X'6c6f6f6b', X'3130')", "SELECT elia_end()", "SELECT elia_begin(X'6c6f6f6b', X'34616263')")
}

func TestMisspeltAnnouncementsShowTheForm(t *testing.T) {
	cl := startCluster(t).connect(0)
	const form = "SELECT elia_begin('name', key, guard…)"
	for _, query := range []string{
		"SELECT elia_begn('look', 1)", "SELECT elia_start('look', 1)", "SELECT eliaBegin('look', 1)", "CALL elia_begin('look', 1)", "DO elia_begin('look', 1)",
		"elia_begin('look', 1)", "SELECT 1, elia_begin('look', 1)", "SELECT * FROM elia_begin('look', 1)", "SELECT elia_begin('look', 1) AS ticket", "SELECT elia_begin()",
	} {
		cl.fails(query, 9006, form)
	}
	_, err := cl.try("SELECT elia_begn(?, ?)", "look", 1)
	wantError(t, "a prepared one", err, 9006, "Did you mean elia_begin?")
	cl.fails("SELECT elia_end", 9006, "SELECT elia_end()")
	cl.fails("SELECT elia_begin('lock', 1)", 9001, "Did you mean look?")
	cl.fails("SELECT elia_begin(look, 1)", 9006, "argument 1")
	cl.fails("SELECT elia_begin('give', 1)", 9006, "SELECT elia_begin('give', id, to)")
	// These may well be the application's own names, so the error stays the database's.
	cl.fails("SELECT eila_begin('look', 1)", 1305, form)
	cl.fails("SELECT elias FROM item", 1054, "")
}
