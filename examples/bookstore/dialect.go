package bookstore

import (
	_ "embed"
	"errors"
	"time"

	"github.com/go-sql-driver/mysql"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// This file holds every way in which the statements differ from the Java's.

// SQLiteSchema is the script that creates the tables in SQLite. MariaDB takes the sample's own.
//
//go:embed sqlite.sql
var SQLiteSchema string

// Dialect is what differs between the databases.
type Dialect struct {
	upsertLine  string
	forUpdate   string
	isDuplicate func(error) bool
}

// The dialects. Connections to MariaDB need clientFoundRows, as JDBC's have.
var (
	SQLite = Dialect{
		upsertLine: " ON CONFLICT DO UPDATE SET scl_qty = MIN(scl_qty + ?, ?)",
		isDuplicate: func(err error) bool {
			failure, ok := errors.AsType[*sqlite.Error](err)
			return ok && failure.Code() == sqlite3.SQLITE_CONSTRAINT_UNIQUE
		},
	}
	MariaDB = Dialect{
		upsertLine: " ON DUPLICATE KEY UPDATE scl_qty = LEAST(scl_qty + ?, ?)",
		forUpdate:  " FOR UPDATE",
		isDuplicate: func(err error) bool {
			const duplicateEntry = 1062
			failure, ok := errors.AsType[*mysql.MySQLError](err)
			return ok && failure.Number == duplicateEntry
		},
	}
)

// The Java has NOW() or CURDATE() in these. They take the time as an argument, so that a replay sees the same.
const (
	createCart     = "INSERT INTO shopping_cart (sc_time) VALUES (?)"
	touchCart      = "UPDATE shopping_cart SET sc_time = ? WHERE sc_id = ?"
	reissueBook    = "UPDATE item SET i_cost = ?, i_image = ?, i_pub_date = ?, i_stock = i_stock + ?, i_received = i_received + ? WHERE i_id = ?"
	refreshSession = "UPDATE customer SET c_login = ?, c_expiration = ? WHERE c_id = ?"
	insertCustomer = "INSERT INTO customer (c_uname, c_passwd, c_fname, c_lname, c_email, c_addr_id, c_since) VALUES (?, ?, ?, ?, ?, ?, ?)"
	insertOrder    = "INSERT INTO orders (o_c_id, o_ship_addr_id, o_sub_total, o_tax, o_total, o_date, o_status) VALUES (?, ?, ?, ?, ?, ?, 'PENDING')"
	insertPayment  = "INSERT INTO cc_xacts (cx_o_id, cx_num, cx_xact_amt, cx_xact_date) VALUES (?, ?, ?, ?)"
)

// moment is the time of an operation, in the forms that both databases take.
type moment struct{ time.Time }

func now() moment { return moment{time.Now().UTC()} }

func (m moment) date() string    { return m.Format(time.DateOnly) }
func (m moment) seconds() string { return m.Format(time.DateTime) }
func (m moment) micros() string  { return m.Format(time.DateTime + ".000000") }
