package mariadb

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"elia/internal/testkit/mariadbtest"
)

// extremes has values for each type, in the origin's time zone. Those before "|" also serve as keys.
func extremes() map[string]string {
	var members, doubles, floats []string
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 64 {
		members = append(members, fmt.Sprintf("'m%d'", i))
		doubles = append(doubles, strconv.FormatFloat(-math.Float64frombits(random.Uint64N(0x7ff<<52)), 'e', -1, 64))
		floats = append(floats, strconv.FormatFloat(float64(math.Float32frombits(random.Uint32N(0xff<<23))), 'e', -1, 64))
	}
	types := map[string]string{
		"TINYINT(1)":             "-128; 127; 2",
		"INT(5) ZEROFILL":        "0; 8; 4294967295",
		"BIGINT":                 "-9223372036854775808; 9223372036854775807; 9223372036854775806",
		"BIGINT UNSIGNED":        "18446744073709551615; 18446744073709551614",
		"BIT(1)":                 "0; 1",
		"BIT(64)":                "0; 18446744073709551615; 0x3132",
		"DECIMAL(65,30)":         "-0.000000000000000000000000000001; " + strings.Repeat("9", 35) + ".1; " + strings.Repeat("9", 35) + ".2",
		"FLOAT":                  "1.1; 1.1000001; 16777216; 3.4028234e38; 1e-45; -1e-60 | 0; " + strings.Join(floats, "; "),
		"FLOAT(9,3)":             "1.001; 123456.789",
		"DOUBLE":                 "5e-324; 1.7976931348623157e308; 0.1e0 + 0.2e0; 0.3e0 | -1e-300 * 1e-300; 0; " + strings.Join(doubles, "; "),
		"DOUBLE(20,10)":          "0.1234567891; -1234567890.0987654321",
		"YEAR":                   "0; 2000; 2155",
		"DATE":                   "'0000-00-00'; '2024-00-00'; '2023-02-31'; '9999-12-31'",
		"TIME(6)":                "'-838:59:59'; '-00:00:00.000001'; '25:00:00'",
		"DATETIME(3)":            "0; '0001-01-01 00:00:00.001'; '2024-03-31 02:30:00'",
		"TIMESTAMP(6)":           "0; FROM_UNIXTIME(1.000001); FROM_UNIXTIME(2147483647.999999)",
		"TIMESTAMP":              "0; '2024-06-01 12:00:00'",
		"ENUM('2', '1', '')":     "'1'; '2'; 3 | 'invalid'",
		"BINARY(3)":              "X''; X'ff20'; X'00275c'",
		"VARBINARY(3)":           "X''; X'00'; X'20'; '-'; '='; '1:'",
		"CHAR(3)":                "''; 'a'; '😀' | 'A'",
		"VARCHAR(3)":             "''; 'a' | 'a '; 'á'",
		"CHAR(2) CHARSET latin1": "X'81'; X'e9'",
		"CHAR(2) CHARSET cp932":  "X'8790'; X'81e0'; X'835c'", // the first two are one character in Unicode
		"VARCHAR(2) CHARSET utf16 COLLATE utf16_bin": "X'd83dde00'; 'a'; 'A'",
		"SET(" + strings.Join(members, ", ") + ")":   "| ''; 'm0,m62'; 'm63'; 'm1,m63'",
		"JSON":     `| '{"a":  1.10, "a": 2}'; 'null'`,
		"GEOMETRY": "| POINT(0.1e0 + 0.2e0, 1); ST_GeomFromText('LINESTRING(0 0, 1 1)', 4326)",
	}
	maps.Copy(types, mariadbtest.Either(map[string]string{
		"VARCHAR(2) COLLATE utf8mb4_uca1400_as_cs": "'a'; 'A'",
		"TEXT COMPRESSED":                          "| REPEAT('ab', 999); ''",
		"TIME(6)":                                  "'-838:59:59.999999'; '-00:00:00.000001'; '25:00:00'",
		"UUID":                                     "'123e4567-e89b-12d3-a456-426614174000'; 'ffffffff-ffff-4fff-bfff-fffffffffffe'",
		"INET4":                                    "'0.0.0.0'; '255.1.2.3'",
		"INET6":                                    "'::'; '::ffff:1.2.3.4'; '2001:db8::ff'",
	}, map[string]string{
		"VARCHAR(2) COLLATE utf8mb4_0900_as_cs": "'a'; 'A'; 'a '",
		"CHAR(2) CHARSET utf8mb3":               "'a'; '€'",
		"POINT SRID 4326":                       "| ST_GeomFromText('POINT(10 20)', 4326)",
		"GEOMETRYCOLLECTION":                    "| ST_GeomFromText('GEOMETRYCOLLECTION EMPTY')",
		"JSON ":                                 `| '"😀"'; '[1.0, 1, -0.0, 1e308, 18446744073709551615]'; '"\\\\u0000"'; JSON_ARRAY(` + strings.Join(doubles, ", ") + ")",
		"JSON  ":                                `| CAST(0.1e0 + 0.2e0 AS JSON); JSON_OBJECT('', 1.10, 'é"?*.', JSON_ARRAY(10.00, -12345678901234567890.12, 123456789012345678901234))`,
	}))
	return types
}

func TestEveryTypeArrivesBitForBit(t *testing.T) {
	var schema, tables []string
	var rounds [3][]string
	for columnType, list := range extremes() {
		keys, others, _ := strings.Cut(list, "|")
		split := func(list string) []string {
			return strings.FieldsFunc(strings.TrimSpace(list), func(r rune) bool { return r == ';' })
		}
		name := fmt.Sprintf("%.12s %d", strings.ReplaceAll(columnType, "'", ""), len(tables))
		plain, keyed := quote(name), quote(name+" key")

		// Each value is inserted, and then takes the place of the one before it.
		tables, schema = append(tables, plain), append(schema, fmt.Sprintf("CREATE TABLE %s (id INT PRIMARY KEY, v %s NULL)", plain, columnType))
		values := append(append(split(keys), split(others)...), "NULL")
		for i, value := range values {
			rounds[0] = append(rounds[0], fmt.Sprintf("INSERT IGNORE INTO %s VALUES (%d, %s)", plain, i, value))
			rounds[1] = append(rounds[1], fmt.Sprintf("UPDATE IGNORE %s SET v = %s WHERE id = %d", plain, value, (i+1)%len(values)))
		}
		if keys == "" {
			continue
		}
		tables, schema = append(tables, keyed), append(schema, fmt.Sprintf("CREATE TABLE %s (v %s PRIMARY KEY, n INT)", keyed, columnType))
		for i, value := range split(keys) {
			rounds[0] = append(rounds[0], fmt.Sprintf("INSERT INTO %s VALUES (%s, %d)", keyed, value, i))
		}
		rounds[1] = append(rounds[1], "UPDATE "+keyed+" SET n = n + 1")
		rounds[2] = append(rounds[2], "DELETE FROM "+keyed+" WHERE n > 1")
	}
	origin := create(t, "?time_zone='-07:30'&sql_mode='STRICT_ALL_TABLES,ALLOW_INVALID_DATES,PAD_CHAR_TO_FULL_LENGTH'&parseTime=true", schema...).prepare()
	replica := create(t, "?time_zone='%2B09:00'&sql_mode='TRADITIONAL,ANSI"+mariadbtest.Either(",EMPTY_STRING_IS_NULL", "")+"'&charset=latin1", schema...).prepare()
	for _, statements := range rounds {
		origin.ship(replica, statements...)
		for _, table := range tables {
			replica.expectCopy(origin, table)
		}
	}
}

func TestRepeatedHour(t *testing.T) {
	const change = 1729990800 // clocks go back from +02:00 to +01:00
	schema := []string{
		"CREATE TABLE t (at TIMESTAMP DEFAULT NOW() PRIMARY KEY, seen TIMESTAMP NULL DEFAULT NOW(), n INT)",
		"SET time_zone = '+00:00'",
		fmt.Sprintf("INSERT INTO t VALUES (FROM_UNIXTIME(%d - 1800), FROM_UNIXTIME(%[1]d - 1800), 1)", change),
	}
	replica := start(t, schema...)
	replica.admin(
		"REPLACE INTO mysql.time_zone VALUES (1, 'N')",
		"REPLACE INTO mysql.time_zone_name VALUES ('Autumn', 1)",
		"REPLACE INTO mysql.time_zone_transition_type VALUES (1, 0, 7200, 1, 'S'), (1, 1, 3600, 0, 'W')",
		fmt.Sprintf("REPLACE INTO mysql.time_zone_transition VALUES (1, 1, 0), (1, %d, 1)", change))
	origin := create(t, fmt.Sprint("?time_zone='Autumn'&timestamp=", change+1800), schema...).prepare()

	// MySQL's NOW() is a local time, and only a default keeps the instant.
	now := mariadbtest.Either("NOW()", "DEFAULT")
	origin.ship(replica, "UPDATE t SET seen = "+now, "INSERT INTO t VALUES (DEFAULT, NULL, 2)", "UPDATE t SET n = n + 10")
	replica.expect("SELECT * FROM t", "2024-10-27 00:30:00 2024-10-27 01:30:00 11; 2024-10-27 01:30:00  12")
	origin.ship(replica, "UPDATE IGNORE t SET at = '2024-10-27 02:30:00', n = 0 WHERE n = 12")
	replica.expectCopy(origin, "t")
	origin.ship(replica, "UPDATE IGNORE t SET at = "+now+", n = 0 WHERE n = 11", "DELETE FROM t WHERE n = 12")
	replica.expectCopy(origin, "t")
}

func TestNumbersInJSONKeepTheirDigits(t *testing.T) {
	const schema = "CREATE TABLE t (id INT PRIMARY KEY, j JSON)"
	origin, replica := start(t, schema), start(t, schema)
	random := rand.New(rand.NewPCG(1, 1))
	for id, digits := range []int{3, 14, 15, 16, 17} {
		numbers := make([]string, 3000)
		for i := range numbers {
			numbers[i] = strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(40)-20), 'e', digits-1, 64)
		}
		origin.ship(replica, fmt.Sprintf("INSERT INTO t VALUES (%d, JSON_OBJECT('a', JSON_ARRAY(%s)))", id, strings.Join(numbers, ", ")))
	}
	origin.ship(replica, "UPDATE t SET j = JSON_SET(j, '$.a[1]', 2.50)")
	replica.expect("SELECT j FROM t", origin.rows("SELECT j FROM t"))
}

func TestNumberCorrectionsStayWithinTheirRoom(t *testing.T) {
	got, err := numberCorrections([]byte("["+strings.Repeat("1.10, ", 999)+"1]"), 1000)
	if err != nil || len(got) < 900 || len(got) > 1100 {
		t.Errorf("got %d bytes, error %v; want about 1000", len(got), err)
	}
}
