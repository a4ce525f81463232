package runtime_test

import (
	"database/sql"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"elia/internal/testkit/mariadbtest"
	"elia/runtime"
)

// The tests of package fold reason from weights. These ask real columns what they find equal.
func TestValuesThatMariaDBFindsEqualRouteAlike(t *testing.T) {
	db := mariadbtest.Start(t, "--skip-log-bin").DB
	t.Run("text", func(t *testing.T) { testCollations(t, db) })
	t.Run("bytes", func(t *testing.T) { testBytes(t, db) })
	t.Run("decimal", func(t *testing.T) { testDecimal(t, db) })
}

func testCollations(t *testing.T, db *sql.DB) {
	t.Helper()
	// Case, accents, padding, ignorables, expansions, contractions and supplementary characters.
	load(t, db, concatenations(2,
		"a", "A", "ä", "Å", "[", "æ", "e", "s", "ß", "ü", "y", "l", "·", "ŀ", "i", "İ", "ı", "ﬁ", "f", "1", "①",
		" ", "\u00A0", "\x00", "\u00AD", "\u0306", "\u0308", "и", "й", "σ", "ς", "เ", "ก", "한", "\u1112\u1161\u11AB",
		"一", "⼀", "あ", "ア", "Ａ", "\uFFFD", "𝐀", "😀", "🍣",
		// The longest expansion, its first eight letters and all of them.
		"\uFDFA", "صلى الله", "صلى الله عليه وسلم"))
	list, err := os.ReadFile("testdata/collations.txt")
	if err != nil {
		t.Fatal(err)
	}
	constructors := map[string]func(string) runtime.Key{"text": runtime.Text, "unicode-text": runtime.UnicodeText}
	for line := range strings.Lines(string(list)) {
		collation, routing, _ := strings.Cut(strings.TrimSpace(line), " ")
		onlyMySQL := strings.Contains(collation, "_0900_")
		onlyMariaDB := strings.Contains(collation, "nopad") || strings.Contains(collation, "_uca1400_")
		if mariadbtest.Either(onlyMySQL, onlyMariaDB) {
			continue
		}
		t.Run(collation, func(t *testing.T) {
			create(t, db, "kept", "(id INT, k VARCHAR(40) COLLATE "+collation+", KEY (k)) ENGINE=MyISAM")
			exec(t, db, "INSERT IGNORE INTO kept SELECT id, text FROM given")
			// Strict mode would have refused what the character set cannot hold.
			exec(t, db, "DELETE FROM kept WHERE INSTR(BINARY k, '?')")
			equal := pairs(t, db, `
				SELECT x.text, y.text
				FROM (SELECT a.id, MIN(b.id) AS first FROM kept a JOIN kept b ON a.k = b.k GROUP BY a.id) equal
				JOIN given x ON x.id = equal.id JOIN given y ON y.id = equal.first`)
			routeAlike(t, equal, constructors[routing], constructors[routing])
		})
	}
}

func testBytes(t *testing.T, db *sql.DB) {
	t.Helper()
	load(t, db, concatenations(3, "a", "A", " ", "\x00"))
	create(t, db, "kept", "(k BINARY(4)) SELECT text, text AS k FROM given")
	key := func(s string) runtime.Key { return runtime.Bytes([]byte(s)) }
	routeAlike(t, pairs(t, db, "SELECT text, k FROM kept"), key, key)
}

func testDecimal(t *testing.T, db *sql.DB) {
	t.Helper()
	texts := append(concatenations(4, "0", "5", ".", "e", "-", " "),
		"+5", "+-5", "5x", "x5", "0x5", "5e+1", "5e-1", "15e-1", "5,5", "5e99999999999999999999", "5e-99999999999999999999",
		strings.Repeat("0", 100)+"5", "4."+strings.Repeat("9", 100), "5."+strings.Repeat("0", 100)+"1",
		"\t5", "\n5", "\v5", "\f5", "\r5", "\u00A05", "５", "5\x00", "1E1", "4.5", "-4.5", "4.4999999999999999999999",
		"9007199254740993", "9007199254740993.0", "9007199254740993x", "9223372036854775807", "-9223372036854775808",
		"9223372036854775808", "18446744073709551614", "18446744073709551615", "1.8446744073709551614e19")
	// These are no numbers, and MySQL makes other values of them than MariaDB, which Decimal follows.
	disputed := []string{"5e 5", ".5e-", "-.5.", "-.5e", "-.5-"}
	if mariadbtest.MySQL() {
		texts = slices.DeleteFunc(texts, func(text string) bool { return slices.Contains(disputed, text) })
		t.Run("malformed", func(t *testing.T) { t.Skipf("MySQL does not read %q as they route; see docs/mariadb.md", disputed) })
	}
	load(t, db, texts)
	for _, column := range []string{"INT", "BIGINT", "BIGINT UNSIGNED"} {
		create(t, db, "kept", "(k "+column+", id INT, UNIQUE (k)) ENGINE=MyISAM")
		var stored [][2]string
		for i, text := range texts {
			// Strict mode refuses some of the strings.
			if _, err := db.Exec("REPLACE INTO kept VALUES (?, ?)", text, i); err == nil {
				stored = append(stored, pairs(t, db, "SELECT ?, k FROM kept WHERE id = ?", text, i)...)
			}
		}
		t.Run("store in "+column, func(t *testing.T) { routeAlike(t, stored, runtime.Decimal, integer) })

		exec(t, db, "INSERT IGNORE INTO kept (k) VALUES (9007199254740992), (9223372036854775806)")
		var found [][2]string
		for _, text := range texts {
			found = append(found, pairs(t, db, "SELECT ?, k FROM kept WHERE k = ?", text, text)...)
		}
		t.Run("look up in "+column, func(t *testing.T) { routeAlike(t, found, runtime.Decimal, integer) })
	}
}

// integer returns the key of a number as the server prints it.
func integer(digits string) runtime.Key {
	if n, err := strconv.ParseUint(digits, 10, 64); err == nil {
		return runtime.Uint(n)
	}
	n, _ := strconv.ParseInt(digits, 10, 64)
	return runtime.Int(n)
}

func routeAlike(t *testing.T, equal [][2]string, left, right func(string) runtime.Key) {
	t.Helper()
	if len(equal) < 50 {
		t.Fatalf("only %d pairs to check", len(equal))
	}
	var apart []string
	for _, pair := range equal {
		if left(pair[0]) != right(pair[1]) {
			apart = append(apart, fmt.Sprintf("%+q", pair))
		}
	}
	if len(apart) > 0 {
		t.Errorf("%d pairs are equal but have different keys: %s", len(apart), apart[:min(len(apart), 40)])
	}
}

// concatenations returns every string of at most n pieces.
func concatenations(n int, pieces ...string) []string {
	all := []string{""}
	if n > 0 {
		for _, rest := range concatenations(n-1, pieces...) {
			for _, piece := range pieces {
				all = append(all, piece+rest)
			}
		}
	}
	return all
}

// load fills the table given with the texts.
func load(t *testing.T, db *sql.DB, texts []string) {
	t.Helper()
	var rows []string
	for id, text := range texts {
		rows = append(rows, fmt.Sprintf("(%d, x'%x')", id, text))
	}
	create(t, db, "given", "(id INT PRIMARY KEY, text VARCHAR(200)) ENGINE=MyISAM")
	exec(t, db, "INSERT INTO given VALUES "+strings.Join(rows, ","))
}

func create(t *testing.T, db *sql.DB, table, definition string) {
	t.Helper()
	exec(t, db, "DROP TABLE IF EXISTS "+table)
	exec(t, db, "CREATE TABLE "+table+" "+definition)
}

func exec(t *testing.T, db *sql.DB, statement string) {
	t.Helper()
	if _, err := db.Exec(statement); err != nil {
		t.Fatalf("%.80s: %v", statement, err)
	}
}

func pairs(t *testing.T, db *sql.DB, query string, arguments ...any) [][2]string {
	t.Helper()
	rows, err := db.Query(query, arguments...)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = rows.Close() }()
	var list [][2]string
	for rows.Next() {
		var pair [2]string
		if err := rows.Scan(&pair[0], &pair[1]); err != nil {
			t.Fatal(err)
		}
		list = append(list, pair)
	}
	if err := rows.Err(); err != nil {
		t.Fatal(err)
	}
	return list
}
