package gateway_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/runtime"
	"elia/runtime/gateway"
)

func TestOversizeStatementsNameTheLimit(t *testing.T) {
	c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) {
		config.Limits.Packet = []int{1 << 30, 1 << 30, 4096}[config.Server]
	})
	limit := must(strconv.Atoi(must(text(t.Context(), c.servers[1].db, "SELECT @@max_allowed_packet"))(t)))(t)
	large := strings.Repeat("x", limit)
	inPieces := bound(mysql.MYSQL_TYPE_BLOB)
	inPieces.pieces = []string{large[1:], "xx"}
	const insert = "INSERT INTO cart VALUES (4, %s)"
	// The first is forwarded.
	for home, value := range []spelling{inPieces, {text: "'" + large + "'"}} {
		cl := c.connectRaw(home)
		cl.do("SELECT elia_begin('fill', 1)", "BEGIN", "INSERT INTO cart VALUES (1, '')")
		wantError(t, "over the database's limit", cl.runWith(insert, value), 1153, "fewer than "+strconv.Itoa(limit)+"; raise max_allowed_packet")
		if got := cl.do(carts); got != "1" {
			t.Errorf("the transaction has %s carts, want 1", got)
		}
		cl.do("ROLLBACK")
	}

	cl := c.connectRaw(2)
	inPieces.pieces = []string{large[:4000], large[:4000], large[:4000], large[:4000], large[:4000]}
	wantError(t, "long data", cl.runWith("SELECT %s", inPieces), 1153, "16384 bytes, four times limits.packet")
	cl.fails("SELECT '"+large[:5000]+"'", 1153, "4096 bytes, the gateway's limit; raise limits.packet")
}
