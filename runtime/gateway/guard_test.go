package gateway_test

import (
	"strings"
	"testing"
)

const unchanged = "SELECT SUM(stock), (SELECT COUNT(*) FROM cart) FROM item"

func TestBadAnnouncements(t *testing.T) {
	cl := startCluster(t).connect(0)
	cl.fails("SELECT elia_begin('steal', 1)", 9001, `"steal"`)
	cl.fails("SELECT elia_plan('feed')", 9002, digest)
	cl.fails("SELECT elia_begin('give', 1)", 9006, "its name, id, to")
	cl.fails("SELECT elia_begin('look', 1 + 1)", 9006, "argument 2")
	cl.fails("SELECT elia_begin('look', ?)", 9006, "argument 2")
	cl.fails("SELECT elia_begin('look', 1) FROM cart", 9006, "all of its SELECT")
	cl.fails("SELECT elia_begin('greet', X'ff')", 9006, "not UTF-8")
	cl.fails("SELECT elia_begin()", 9006, "0 arguments")
	cl.fails("SELECT elia_join('2/x', 'look', 1)", 9006, "ticket")
	cl.fails("SELECT elia_join('1/x', 'buy', 1)", 9007, "has ended")
	cl.do("SELECT elia_plan('"+digest+"')", "SELECT elia_begin('look', 1)")
	cl.fails("SELECT elia_begin('look', 2)", 9006, "elia_end")
}

func TestUnannouncedStatements(t *testing.T) {
	c := startCluster(t)
	cl := c.connect(0)
	for query, why := range map[string]string{
		"UPDATE item SET stock = 0":                         "a write",
		"DELETE FROM item WHERE 0":                          "a write",
		"UPDATE shelf SET stock = 0":                        "a write",
		"SELECT restock()":                                  "a write",
		"SELECT COUNT(*) FROM `cart`":                       "cart is partitioned",
		"SELECT 1 FROM basket":                              "cart is partitioned",
		"SET @n = (SELECT MAX(id) FROM cart)":               "cart is partitioned",
		"SELECT 1 /*! FROM cart */":                         "cart is partitioned",
		"SELECT /*! 2 */* id FROM cart":                     "cart is partitioned",
		"SELECT id FROM item WHERE SEEN > 0":                "item.seen is partitioned",
		"SELECT i.* FROM item i":                            "item.seen is partitioned",
		"SET STATEMENT max_statement_time=1 FOR TABLE cart": "cart is partitioned",
	} {
		cl.fails(query, 9003, why)
	}
	cl.want("SELECT COUNT(*), MAX(stock), 'cart' FROM item", "2,100,cart")
	cl.do("SHOW CREATE TABLE cart", "SELECT 1 FROM shelf")
	c.wantStored(unchanged, "200,0", "200,0", "200,0")
}

func TestWritesOutsideTheWriteSet(t *testing.T) {
	onBothBackends(t, func(_ *testing.T, c *cluster, cl *client) {
		cl.do("SET autocommit = 0", "SELECT elia_begin('fill', 1)")
		for _, query := range []string{
			"UPDATE item SET stock = 0 WHERE 0",
			"INSERT IGNORE item VALUES (9, 9, 9)",
			"INSERT IGNORE shelf VALUES (9, 9)",
			"UPDATE IGNORE cart, item i SET i.stock = 0",
			"DELETE i FROM cart JOIN item i",
			"SELECT restock()",
		} {
			cl.do("INSERT INTO cart VALUES (1, '')")
			cl.fails(query, 9004, "fill writes only cart, so it may not change item")
			// An application that ignores the error commits nothing.
			cl.fails("INSERT INTO cart VALUES (4, '')", 9004, "")
			cl.fails("COMMIT", 9004, "")
		}
		cl.do("INSERT INTO cart VALUES (1, '')", "UPDATE cart JOIN item USING (id) SET note = stock", "ROLLBACK", "SELECT elia_end()", "SELECT elia_begin('look', 1)")
		cl.want(stock+" FOR UPDATE", "100")
		cl.fails("INSERT INTO cart VALUES (1, '')", 9004, "look is read-only")
		c.wantStored(unchanged, "200,0", "200,0", "200,0")
	})
}

func TestStatementsThatWouldBypassTheGuard(t *testing.T) {
	onBothBackends(t, func(t *testing.T, c *cluster, cl *client) {
		t.Helper()
		cl.do("SELECT elia_begin('buy', 1)")
		for _, query := range []string{
			"TRUNCATE item", "DROP TABLE item", "LOCK TABLES item WRITE", "XA START 'a'", "PREPARE s FROM 'DELETE FROM item'", "/*! DELETE FROM item */",
			"BEGIN NOT ATOMIC COMMIT; END", "COMMIT RELEASE", "DELETE FROM elia_server", "SELECT @elia_writes := NULL", "SET @elia_capture = NULL",
			"SET foreign_key_checks = 0", "SET GLOBAL sql_mode = ''", "SET @@global.time_zone = '+01:00'", "SET auto_increment_offset = 2",
			"SET @a = 1, unique_checks = 0", "SET STATEMENT foreign_key_checks = 0 FOR DELETE FROM item", "SET STATEMENT max_statement_time = 1 FOR COMMIT",
			"SET sql_mode = ''", "SET sql_mode = 'STRICT_ALL_TABLES,NO_BACKSLASH_ESCAPES'", "SET NAMES gbk", "SET sql_select_limit = restock()",
			"DELETE FROM " + c.servers[0].config.Database.Database + ".item",
		} {
			cl.fails(query, 9005, "")
		}
		cl.fails("SELECT 1; DELETE FROM item", 1064, "")
		cl.want("SELECT @@sql_mode LIKE '%STRICT_TRANS%', @@character_set_client, "+isolation, "1,utf8mb4,SERIALIZABLE")
		cl.do("SELECT elia_end()")
		c.wantStored(unchanged, "200,0", "200,0", "200,0")
		if log := c.log.String(); strings.Contains(log, "TRUNCATE") || !strings.Contains(log, "kind=unsupported") {
			t.Errorf("the log should have the error and not the statement:\n%s", log)
		}
	})
}
