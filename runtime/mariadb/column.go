package mariadb

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"elia/runtime/internal/rowchange"
)

// This file carries a value from the origin to a replica without loss, whatever the time zones and
// character sets of their sessions. It takes three steps, shown for a TIMESTAMP:
//
//	bytes     SQL in the trigger, which gives a binary string    1700000000
//	value     Go on the origin, which gives what is shipped      the text 2023-11-14 22:13:20
//	literal   SQL on the replica, whose session is in UTC        '2023-11-14 22:13:20'

// form says how the values of a column are represented in those steps.
type form uint8

const (
	unknownForm   form = iota
	signedForm         // an integer
	unsignedForm       // also the number behind a BIT, YEAR, ENUM or SET
	floatForm          // a double, which holds every FLOAT
	decimalForm        // digits
	printedForm        // ASCII that reads back as the same value in any session
	timestampForm      // a date and time in UTC
	textForm           // the bytes in the column's own character set
	jsonForm           // MySQL's JSON as UTF-8; MariaDB's is text
	binaryForm
)

func formOf(dataType, columnType string) form {
	switch dataType {
	case "tinyint", "smallint", "mediumint", "int", "bigint":
		if strings.Contains(columnType, "unsigned") {
			return unsignedForm
		}
		return signedForm
	case "bit", "year", "enum", "set":
		return unsignedForm
	case "float", "double":
		return floatForm
	case "decimal":
		return decimalForm
	case "date", "time", "datetime", "uuid", "inet4", "inet6":
		return printedForm
	case "timestamp":
		return timestampForm
	case "char", "varchar", "tinytext", "text", "mediumtext", "longtext":
		return textForm
	case "json":
		return jsonForm
	case "binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob", "vector",
		"geometry", "point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon",
		"geometrycollection", "geomcollection":
		return binaryForm
	}
	return unknownForm
}

type column struct {
	name, dataType     string
	charset, collation string
	form               form
	nullable           bool
	onUpdate           bool   // ON UPDATE CURRENT_TIMESTAMP
	expression         string // of a generated column
	stored             bool   // a generated column that is not virtual
	// position counts from 0 among all columns of the table. It and definition serve only to compare databases.
	position   int
	definition string
}

// in returns the column in a row: OLD, NEW or an alias.
func (c *column) in(row string) string { return row + "." + quote(c.name) }

// oversizedMark stands for a JSON value over max_allowed_packet. No JSON document starts with it.
const oversizedMark = "!"

// bytes returns SQL for the column's value in a row as a binary string, which is equal only for
// the same bits and does not depend on the session.
func (c *column) bytes(row string) string {
	value := c.in(row)
	switch c.form {
	case unsignedForm:
		value = "CAST(" + value + " AS UNSIGNED)"
	case floatForm: // a FLOAT would print only six digits, and a negative zero no sign
		// MySQL drops the last digit of a long double, except in JSON. MariaDB skips these comments.
		value = fmt.Sprintf("CONCAT(IF(ATAN2(%s, -1) < 0, '-', ''), /*!80000 CAST( */ ABS(%[1]s * 1e0) /*!80000 AS JSON) */)", value)
	case timestampForm: // the local time is ambiguous when clocks go back
		value = fmt.Sprintf("IF(%s <=> NULL, NULL, IFNULL(UNIX_TIMESTAMP(%[1]s), 0))", value)
	case jsonForm: // a text over max_allowed_packet converts to nothing; with the row's name, two such differ
		value = fmt.Sprintf("IF(%s IS NULL, NULL, IF(LENGTH(CONVERT(%[1]s USING binary)) > 0, CONVERT(%[1]s USING binary), '%s%s'))", value, oversizedMark, row)
	}
	return "CONVERT(" + value + " USING binary)"
}

// value converts what the SQL of [column.bytes] gave.
func (c *column) value(raw string) (rowchange.Value, error) {
	switch c.form {
	case signedForm:
		n, err := strconv.ParseInt(raw, 10, 64)
		return rowchange.Int(n), err
	case unsignedForm:
		n, err := strconv.ParseUint(raw, 10, 64)
		return rowchange.Uint(n), err
	case floatForm:
		f, err := strconv.ParseFloat(raw, 64)
		return rowchange.Float(f), err
	case timestampForm:
		whole, fraction, _ := strings.Cut(raw, ".")
		seconds, err := strconv.ParseInt(whole, 10, 64)
		if strings.Trim(raw, "0.") == "" {
			return rowchange.Text("0000-00-00 00:00:00"), err
		}
		return rowchange.Text(strings.TrimSuffix(time.Unix(seconds, 0).UTC().Format(time.DateTime)+"."+fraction, ".")), err
	case decimalForm, printedForm:
		return rowchange.Text(raw), nil
	case jsonForm:
		if strings.HasPrefix(raw, oversizedMark) {
			return rowchange.Value{}, errOversized
		}
	}
	return rowchange.Bytes([]byte(raw)), nil
}

// negativeZero underflows to -0 when it is stored in a FLOAT. MariaDB would drop the sign of a literal -0.
const negativeZero = "-1e-60"

// literal returns SQL for a value of the column in a Replay session. binary gives the SQL for a byte string.
func (c *column) literal(value rowchange.Value, binary func([]byte) string) (string, error) {
	switch v := value.Any().(type) {
	case nil:
		return "NULL", nil
	case int64, uint64:
		if c.form == signedForm || c.form == unsignedForm {
			return fmt.Sprint(v), nil
		}
	case float64:
		if c.dataType == "float" && v == 0 && math.Signbit(v) {
			return negativeZero, nil
		}
		if c.form == floatForm {
			return strconv.FormatFloat(v, 'e', -1, 64), nil
		}
	case string:
		switch {
		case c.form == decimalForm && madeOf(strings.TrimPrefix(v, "-"), "0123456789."):
			return v, nil // in quotes it would be compared as a double
		case (c.form == printedForm || c.form == timestampForm) && madeOf(v, "0123456789abcdef.:- "):
			return "'" + v + "'", nil
		}
	case []byte:
		switch c.form {
		case textForm:
			return fmt.Sprintf("CONVERT(%s USING %s) COLLATE %s", binary(v), c.charset, c.collation), nil
		case jsonForm:
			return "CONVERT(" + binary(v) + " USING utf8mb4)", nil
		case binaryForm:
			return binary(v), nil
		}
	}
	return "", fmt.Errorf("column %s of type %s cannot hold %.40s", c.name, c.dataType, value)
}

func madeOf(text, alphabet string) bool { return text != "" && strings.Trim(text, alphabet) == "" }
