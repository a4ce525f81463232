package guard

import (
	"fmt"
	goruntime "runtime"
	"strings"
	"testing"

	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/internal/testkit/fuzztest"
	"elia/runtime"
)

var definitions = []string{
	"CREATE TABLE item (id INT PRIMARY KEY, name TEXT, stock INT)",
	"CREATE TABLE cart (id INT AUTO_INCREMENT PRIMARY KEY, total DECIMAL(9, 2) DEFAULT '0.00', kind INT DEFAULT 1)",
	`CREATE TABLE line (cart INT, item INT, qty INT, PRIMARY KEY (cart, item),
		FOREIGN KEY (cart) REFERENCES cart (id) ON DELETE CASCADE, FOREIGN KEY (item) REFERENCES item (id) ON DELETE CASCADE)`,
	"CREATE TABLE account (id INT PRIMARY KEY, balance INT, name TEXT)",
	"CREATE TABLE note (id INT PRIMARY KEY, owner INT, kind VARCHAR(9), body TEXT)",
	"CREATE TABLE user (name VARCHAR(20) PRIMARY KEY, visits INT)",
	"CREATE TABLE token (id VARBINARY(16) PRIMARY KEY, uses INT)",
	"CREATE TABLE fee (id INT AUTO_INCREMENT PRIMARY KEY, account INT)",
	"CREATE TABLE log (id INT PRIMARY KEY, level INT, text TEXT)",
	"CREATE TABLE lease (id INT PRIMARY KEY, until DATETIME(6) DEFAULT '9999-12-31 00:00:00.000000', most BIGINT DEFAULT '9223372036854775807'," +
		" mark VARCHAR(9) DEFAULT '?', state VARCHAR(9) COLLATE utf8mb4_bin DEFAULT 'NEW')",
	"CREATE VIEW rich AS SELECT id, balance FROM account WHERE balance > 100",
	"CREATE FUNCTION balance_of(a INT) RETURNS INT RETURN (SELECT balance FROM account WHERE id = a)",
	"CREATE PROCEDURE pay(a INT, b INT) BEGIN UPDATE account SET balance = balance - 1 WHERE id = a; UPDATE account SET balance = balance + 1 WHERE id = b; END",
	"CREATE TRIGGER charge AFTER INSERT ON fee FOR EACH ROW UPDATE account SET balance = balance - 1 WHERE id = NEW.account",
}

func writer(routing lockfile.Routing, table, columns, where string) *lockfile.Entry {
	write := lockfile.Access{Table: table, Columns: strings.Fields(columns), Where: where, Insert: columns == lockfile.Existence, Unchanged: []string{"name"}}
	return &lockfile.Entry{Name: table + columns, Class: lockfile.Local, Key: "k", Routing: routing, Statements: &[]lockfile.Statement{{Writes: []lockfile.Access{write}}}}
}

// newGuard guards three servers, so 1, 4 and 7 are on server 1.
func newGuard(tb testing.TB) *Guard {
	tb.Helper()
	s, err := NewSchema(definitions)
	if err != nil {
		tb.Fatal(err)
	}
	regions, err := placement.Regions{}.With(&lockfile.Lock{Entries: []*lockfile.Entry{
		writer(lockfile.ByInteger, "cart", "(existence)", "id = generated(cart) AND kind = 1"),
		writer(lockfile.ByInteger, "cart", "total", "id = :k"),
		writer(lockfile.ByInteger, "line", "(existence) qty", "cart = :k AND item = :x"),
		writer(lockfile.ByInteger, "account", "balance", "id = :k"),
		writer(lockfile.ByInteger, "note", "body", "owner = :k AND kind = 'draft' AS `text utf8mb4_general_ci`"),
		writer(lockfile.ByText, "user", "(existence) name visits", "name = :k AS `text utf8mb4_general_ci`"),
		writer(lockfile.ByBytes, "token", "uses", "id = :k AS bytes"),
		writer(lockfile.ByInteger, "log", "text", "id = :k AND level <= 4 AND level <> -5"),
		// A server prints these defaults in other ways than the DDL that the plan was made from.
		writer(lockfile.ByInteger, "lease", "(existence)", "id = :k AND until = '9999-12-31 00:00:00' AS datetime AND most = 9223372036854775807"+
			" AND mark = '😀' AS `text utf8mb4_general_ci` AND state = 'new' AS `text utf8mb4_general_ci`"),
		writer(lockfile.ByInteger, "fee", "(existence)", "id = generated(fee)"),
	}})
	if err != nil {
		tb.Fatal(err)
	}
	return New(s, regions, 3)
}

func sequence(n int, format string, step int) string {
	items := make([]string, n)
	for i := range items {
		items[i] = fmt.Sprintf(format, 1+i*step)
	}
	return strings.Join(items, ", ")
}

// statements have what the error of each says on server 1, in a local operation and in a global one. "" is no error,
// and "=" is that of the local one.
var statements = [][3]string{
	{"SELECT name, stock FROM item", "", ""},
	{"SELECT balance FROM account WHERE id = 4", "", ""},
	{"SELECT balance FROM account WHERE id = 5", "op runs on server 1, and reads account.balance in rows that server 2 owns by their id", "="},
	{"SELECT name FROM account WHERE id = 5", "", ""},
	{"SELECT * FROM account WHERE id = 5", "reads account.balance", "="},
	{"SELECT name FROM account ORDER BY balance LIMIT 1", "other servers may own by their id", "="},
	{"SELECT balance FROM account WHERE id = 4 OR id = 5", "server 2 owns", "="},
	{"SELECT balance FROM account WHERE id = 4 + 1", "other servers may own", "="},
	{"SELECT balance FROM account WHERE id = 4 -1", "other servers may own", "="},
	{"SELECT balance FROM account WHERE id=-2 AND name <> 'it''s \\' /*! x'", "", ""},
	{"SELECT balance FROM account WHERE id = -1", "server 2 owns", "="},
	{"SELECT balance FROM account WHERE id IN (04, 4.0, 4e0, '4', ' 4x', NULL)", "", ""},
	{"SELECT balance FROM account WHERE id = 0x34", "other servers may own", "="},
	{"SELECT balance FROM account WHERE id = '1' '1'", "server 2 owns", "="},
	{"SELECT balance FROM account WHERE id = NULL", "", ""},
	{"SELECT balance FROM account WHERE id <=> 4", "", ""},
	{"SELECT balance FROM account WHERE id BETWEEN 4 AND 4", "", ""},
	{"SELECT balance FROM account WHERE id BETWEEN 4 AND 7", "other servers may own", "="},
	{"SELECT balance FROM account WHERE id IN (" + sequence(3000, "%d", 3) + ")", "", ""},
	{"SELECT balance FROM account WHERE id IN (" + sequence(3000, "%d", 3) + ", 5)", "server 2 owns", "="},
	{"SELECT balance FROM account WHERE id NOT IN (" + sequence(99, "%d", 3) + ")", "other servers may own", "="},
	{"SELECT balance FROM account WHERE NOT (id IN (" + sequence(9, "%d", 3) + "))", "other servers may own", "="},
	{"SELECT CAST(balance AS DECIMAL(9, 2)), WEIGHT_STRING(name AS CHAR(2)) FROM account WHERE id = 4 LIMIT 1, 2", "", ""},
	{"SELECT balance FROM account WHERE id = 4 /*!50700 OR TRUE */", "does not understand", "="},
	{"SELECT l.qty, i.name FROM cart c JOIN line l ON l.cart = c.id JOIN item i ON i.id = l.item WHERE c.id = 4", "", ""},
	{"SELECT l.qty FROM cart c JOIN line l ON l.item = c.id WHERE c.id = 4", "reads line.qty", "="},
	{"SELECT name FROM item WHERE id IN (SELECT item FROM line WHERE cart = 5)", "reads rows of line that server 2 owns", "="},
	{"SELECT 1 FROM cart WHERE id = 4 UNION SELECT 1 FROM cart WHERE id = 6", "server 0 owns", "="},
	{"SELECT id FROM rich WHERE id = 4", "", ""},
	{"SELECT id FROM rich WHERE id = 5", "reads account.balance", "="},
	{"SELECT balance_of(4)", "", ""},
	{"SELECT balance_of(5)", "server 2 owns", "="},
	{"SELECT body FROM note WHERE kind = 'sent'", "", ""},
	{"SELECT body FROM note WHERE kind <> 'Draft'", "", ""},
	{"SELECT body FROM note WHERE kind = 'DRAFT '", "other servers may own", "="},
	{"SELECT body FROM note WHERE kind = 'dräft'", "other servers may own", "="},
	{"SELECT body FROM note WHERE kind <> _binary'Draft'", "other servers may own", "="},
	{"SELECT USER(), @@session.autocommit", "", ""},
	{"SELECT column_name AS user FROM information_schema.columns WHERE table_name = 'cart'", "", ""},
	{"SAVEPOINT cart", "", ""},
	{"SELECT qty FROM line WHERE cart = 5 AND item BETWEEN 3 AND 1", "", ""},
	{"SELECT qty FROM line WHERE cart = 5 AND item BETWEEN 1 AND 3", "server 2 owns", "="},
	{"SELECT 1--/**/1, balance FROM account WHERE id = 5", "server 2 owns", "="},
	{"SELECT balance FROM account WHERE id = 1 --/**/1", "other servers may own", "="},
	{"SELECT 1 /*!999999 = ' */ , balance FROM account WHERE id = 5 -- ' */", "does not understand", "="},
	{"WITH Account AS (SELECT 1 AS balance) SELECT balance FROM account", "does not understand", "="},
	{"SELECT balance FROM account WHERE id IN (" + sequence(400, "%d", 3) + ", 5) AND id > 0", "server 2 owns", "="},
	{"SELECT balance FROM account WHERE " + strings.ReplaceAll(sequence(4000, "id = %d", 3), ",", " OR"), "", ""},
	{"SELECT text FROM log WHERE level > 5 AND id IN (" + sequence(600, "%d", 1) + ")", "", ""},
	{"UPDATE log SET text = '' WHERE id IN (" + sequence(600, "%d", 3) + ") AND level < 3 AND NOT level IN (-9, -8, -7, -6, - 5)", "", ""},
	{"UPDATE log SET text = '' WHERE id = 4 AND level < 3", "every server has", ""},
	{"INSERT INTO lease (id) VALUES (4)", "", ""},

	{"UPDATE account SET balance = 5 WHERE id = 4", "", ""},
	{"UPDATE account SET balance = 4 WHERE id = 5", "changes account.balance in rows that server 2 owns by their id", "="},
	{"UPDATE account SET name = 'x' WHERE id = 4", "changes account.name in rows that every server has, although its writes are not shipped", ""},
	{"UPDATE item SET stock = 0", "every server has", ""},
	{"UPDATE item SET stock = (SELECT SUM(qty) FROM line)", "every server has", "reads line.qty"},
	{"UPDATE note SET body = '' WHERE owner = 4 AND kind = 'draft'", "", ""},
	{"UPDATE note SET body = '' WHERE owner = 4", "every server has", ""},
	{"UPDATE note SET owner = 7 WHERE id = 4", "changes note.owner in rows that the plan places by that column", "="},
	{"UPDATE note SET owner = owner, body = '' WHERE owner = 4 AND kind = 'draft'", "changes note.owner in rows that every server has", ""},
	{"INSERT INTO cart () VALUES ()", "", ""},
	{"INSERT INTO cart (id, total) VALUES (NULL, 1.5), (0, 2), ('0', 3), (7, 4)", "", ""},
	{"INSERT INTO cart (id) VALUES (8)", "server 2 owns", "="},
	{"INSERT INTO cart (kind) VALUES (2)", "every server has", ""},
	{"INSERT INTO line VALUES " + sequence(3000, "(%d, 5, 1)", 3), "", ""},
	{"INSERT INTO line VALUES " + sequence(3000, "(%d, 5, 1)", 3) + ", (5, 5, 1) ON DUPLICATE KEY UPDATE qty = VALUES(qty)", "server 2 owns", "="},
	{"INSERT INTO line VALUES (4, 5, 1) ON DUPLICATE KEY UPDATE cart = 7", "the plan places by that column", "="},
	{"INSERT INTO line SELECT 4, item, qty FROM line WHERE cart = 7", "", ""},
	{"INSERT INTO line SELECT 4, item, qty FROM line WHERE cart = 8", "reads line.qty in rows that server 2 owns", "="},
	{"INSERT INTO line VALUES (NULL, 5, 1)", "server 0 owns", "="},
	{"INSERT IGNORE INTO line VALUES (2147483647, 5, 1)", "", ""},
	{"INSERT IGNORE INTO line VALUES (2147483650, 5, 1)", "changes line.cart in rows that the plan places by that column, with a value that IGNORE would cut", "="},
	{"INSERT INTO line VALUES (2147483650, 5, 1)", "", ""},
	{"INSERT IGNORE INTO user VALUES ('twenty characters and more', 1)", "IGNORE would cut", "="},
	{"INSERT INTO fee (account) VALUES (4)", "", ""},
	{"INSERT INTO fee (account) VALUES (4), (5)", "changes account.balance in rows that server 2 owns", "="},
	{"DELETE FROM cart WHERE id = 4 AND kind = 1", "", ""},
	{"DELETE FROM item WHERE id = 4", "every server has", "changes rows of line that other servers may own by their cart"},
	{"CALL pay(4, 7)", "", ""},
	{"CALL pay(4, 8)", "server 2 owns", "="},
}

func wantBreach(t *testing.T, got *Breach, want, what string) {
	t.Helper()
	if got == nil && want != "" || got != nil && (want == "" || !strings.Contains(got.Error(), want)) {
		t.Errorf("%.120s\n got %v\nwant %q", what, got, want)
	}
}

func TestStatements(t *testing.T) {
	g := newGuard(t)
	for range 2 { // the second round comes from the cache
		for _, c := range statements {
			wantBreach(t, g.Check(Operation{Transaction: "op", Server: 1}, Statement{Text: c[0]}), c[1], c[0])
			if c[2] == "=" {
				c[2] = c[1]
			}
			wantBreach(t, g.Check(Operation{Transaction: "op", Server: 1, Shipped: true}, Statement{Text: c[0]}), c[2], "shipped: "+c[0])
		}
	}
}

// Each spelling of a key is accepted on the key's own server, and on no other.
func TestKeysRouteAsTheyAreAnnounced(t *testing.T) {
	g := newGuard(t)
	const visit, use = "UPDATE user SET visits = visits + 1 WHERE name = ", "UPDATE token SET uses = 1 WHERE id = "
	for _, c := range []struct {
		key runtime.Key
		Statement
	}{
		{runtime.Text("müller"), Statement{Text: visit + "'MULLER '"}},
		{runtime.Text("müller"), Statement{Text: visit + `"Müller"`}},
		{runtime.Text("müller"), Statement{Text: visit + "N'Müller'"}},
		{runtime.Text("müller"), Statement{Text: visit + "'M\xfcller'", Dialect: Dialect{Charset: "latin1"}}},
		{runtime.Text("müller"), Statement{Text: visit + "?", Arguments: []Value{String("M\xfcller")}, Dialect: Dialect{Charset: "latin1"}}},
		{runtime.Text("müller"), Statement{Text: visit + "?", Arguments: []Value{Bytes("Müller")}}},
		{runtime.Text("o'hara"), Statement{Text: visit + `'O\'Hara'`}},
		{runtime.Text("visits"), Statement{Text: visit + `"visits"`}},
		{runtime.Text("bob"), Statement{Text: "INSERT INTO user VALUES ('bob', 1) ON DUPLICATE KEY UPDATE name = 'bob', visits = 2"}},
		{runtime.Null(), Statement{Text: "INSERT INTO user VALUES (?, 1)", Arguments: []Value{Null()}}},
		{runtime.Bytes([]byte("\x01\xff'")), Statement{Text: use + "x'01ff27'"}},
		{runtime.Bytes([]byte("\x01\xff'")), Statement{Text: use + "0x1ff27"}},
		{runtime.Bytes([]byte("\x01\xff'")), Statement{Text: use + "_binary '\x01\xff\\''"}},
		{runtime.Bytes([]byte("\x01\xff'")), Statement{Text: use + "?", Arguments: []Value{String("\x01\xff'")}}},
		{runtime.Uint(1<<64 - 2), Statement{Text: "UPDATE account SET balance = ? WHERE id = ?", Arguments: []Value{{}, Number("18446744073709551614")}}},
		{runtime.Int(0), Statement{Text: "INSERT INTO cart (id) VALUES (0)", Dialect: Dialect{SQLMode: "NO_AUTO_VALUE_ON_ZERO"}}},
	} {
		for server := range runtime.Server(3) {
			if breach := g.Check(Operation{Server: server}, c.Statement); (breach == nil) != (server == c.key.Server(3)) {
				t.Errorf("%q belongs to server %d, and on server %d got %v", c.Text, c.key.Server(3), server, breach)
			}
		}
	}
	// These could match a row of any server.
	for _, st := range []Statement{
		{Text: visit + "8"},
		{Text: "INSERT INTO cart (id) VALUES (FALSE)", Dialect: Dialect{SQLMode: "NO_AUTO_VALUE_ON_ZERO"}},
		{Text: visit + "'bob' COLLATE utf8mb4_danish_ci"},
		{Text: visit + `"visits"`, Dialect: Dialect{SQLMode: "ANSI_QUOTES"}},
		{Text: visit + "'bob' || name = '0'", Dialect: Dialect{SQLMode: "PIPES_AS_CONCAT"}},
		{Text: "SELECT balance FROM account WHERE NOT id <> 4", Dialect: Dialect{SQLMode: "HIGH_NOT_PRECEDENCE"}},
		{Text: visit + "'\xfc'", Dialect: Dialect{Charset: "dec8"}},
	} {
		for server := range runtime.Server(3) {
			wantBreach(t, g.Check(Operation{Server: server}, st), "other servers may own", st.Text)
		}
	}
}

func TestTrust(t *testing.T) {
	g := newGuard(t)
	op := Operation{Server: 1, Trusted: []lockfile.Trust{
		{Table: "account", Columns: []string{"balance"}, Because: lockfile.Unused},
		{Table: "note", Columns: []string{"body"}, Because: lockfile.Cursor},
		{Table: "note", Columns: []string{lockfile.Existence, "id", "owner"}, Because: lockfile.Fetched},
	}}
	for text, want := range map[string]string{
		"SELECT * FROM account":                                        "",
		"SELECT * FROM account ORDER BY balance":                       "reads account.balance",
		"SELECT DISTINCT * FROM account":                               "reads account.balance",
		"SELECT balance FROM account":                                  "reads account.balance",
		"SELECT * FROM cart WHERE kind = 2":                            "reads cart.total",
		"UPDATE note SET body = 'x' WHERE id = 5":                      "",
		"UPDATE note SET id = 5, owner = 4, body = 'x' WHERE id <=> 5": "",
		"UPDATE note SET owner = 4 WHERE id = 5":                       "places by that column",
		"UPDATE note SET body = 'x' WHERE owner IN (5, 6)":             "several other servers",
		"DELETE FROM note WHERE id = 5":                                "every server has",
		"INSERT INTO note (id) VALUES (5)":                             "every server has",
		"SELECT body FROM note WHERE owner = 5":                        "server 2 owns",
		"UPDATE note SET body = 'x' WHERE owner = 5":                   "server 2 owns",
		"UPDATE account SET balance = 1 WHERE name = 'x' ":             "other servers may own",
	} {
		wantBreach(t, g.Check(op, Statement{Text: text}), want, text)
	}
}

func TestValuesDoNotMakeNewShapes(t *testing.T) {
	g := newGuard(t)
	for n := longList; n < 200; n++ {
		for _, text := range []string{
			fmt.Sprintf("/* %d */ SELECT balance FROM account WHERE id IN (%s) AND name LIKE '%[1]d%%' LIMIT %[1]d", n, sequence(n, "%d", 3)),
			"INSERT INTO line VALUES " + sequence(n, "(%d, 5, -1)", 3) + ", (4, 0, NULL), (4, '5', 1.5)",
		} {
			wantBreach(t, g.Check(Operation{Server: 1}, Statement{Text: text}), "", text)
		}
	}
	if n := g.cache.entries.Len(); n != 2 {
		t.Errorf("two shapes took %d places in the cache", n)
	}
}

func TestMemoryIsBoundedForAnyNumberOfShapes(t *testing.T) {
	live := func() int {
		var stats goruntime.MemStats
		goruntime.GC()
		goruntime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	g, before := newGuard(t), live()
	const shapes = 15000
	for i := range shapes {
		text := fmt.Sprintf("SELECT qty AS a%d%s FROM cart c JOIN line l ON l.cart = c.id WHERE c.id = 4", i, strings.Repeat("x", i%2000))
		wantBreach(t, g.Check(Operation{Server: 1}, Statement{Text: text}), "", text)
	}
	if grown := live() - before; grown > maxCached*3/2 || g.cache.entries.Len() > shapes/2 {
		t.Errorf("the cache has %d shapes, in %d bytes", g.cache.entries.Len(), grown)
	}
}

// The shape is only a quick way to the answer. It must never pass what the whole text is refused for.
func FuzzShapeHidesNoAccess(f *testing.F) {
	var seeds []string
	for _, c := range statements {
		if len(c[0]) < 200 {
			seeds = append(seeds, c[0])
		}
	}
	g := newGuard(f)
	fuzztest.Run(f, 6000, seeds, func(t *testing.T, text string) {
		var whole shape
		whole.scan(Statement{Text: text}, true)
		op := Operation{Server: 1}
		breach := g.checkShape(op, &whole, question{once: true})
		// The analysis of constants knows fewer spellings of a key, so only a named owner is certain.
		if g.Check(op, Statement{Text: text}) == nil && breach != nil && breach.Understood && breach.Owner >= 0 {
			t.Errorf("it passes, although %v", breach)
		}
	})
}

func BenchmarkCheck(b *testing.B) {
	g := newGuard(b)
	for name, text := range map[string]string{
		"replicated": "SELECT name, stock FROM item WHERE id = 5",
		"point":      "SELECT balance FROM account WHERE id = 4",
		"upsert":     "INSERT INTO line VALUES (4, 5, 1) ON DUPLICATE KEY UPDATE qty = qty + 1",
		"batch":      "INSERT INTO line VALUES " + sequence(1000, "(%d, 5, '17')", 3),
		"text":       "UPDATE user SET visits = visits + 1 WHERE name = 'bob'",
	} {
		b.Run(name, func(b *testing.B) {
			op := Operation{Server: 1}
			if name == "text" {
				op.Server = runtime.Text("bob").Server(3)
			}
			for b.Loop() {
				if breach := g.Check(op, Statement{Text: text}); breach != nil {
					b.Fatal(breach)
				}
			}
		})
	}
}
