package bookstore

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
)

// The size of the seed. Ids count from 1.
const (
	countries = 4
	customers = 200
	authors   = 25
	books     = 200
)

// noPassword is a hash that no password has. The shoppers do not check theirs.
const noPassword = "-"

var subjects = []string{"ARTS", "COOKING", "HISTORY", "MYSTERY", "POETRY", "SCIENCE", "SPORTS", "TRAVEL"}

func userName(customer int64) string { return fmt.Sprint("user", customer) }

// seeds make up the rows of each table, from a number.
var seeds = []struct {
	into  string
	count int64
	row   func(n int64) []any
}{
	{"country (co_id, co_name)", countries, func(n int64) []any { return []any{n, fmt.Sprint("Country ", n)} }},
	{"address (addr_id, addr_street1, addr_city, addr_zip, addr_co_id)", customers, func(n int64) []any {
		return []any{n, fmt.Sprint(n, " Sample Street"), fmt.Sprint("City ", n%5), fmt.Sprint(10000 + n), 1 + n%countries}
	}},
	{"customer (c_id, c_uname, c_passwd, c_fname, c_lname, c_email, c_addr_id, c_since, c_discount)", customers, func(n int64) []any {
		return []any{
			n, userName(n), noPassword, fmt.Sprint("First", n), fmt.Sprint("Last", n), userName(n) + "@example.com",
			n, "2024-01-01", cents(n % 3 * 5),
		}
	}},
	{"author (a_id, a_fname, a_lname)", authors, func(n int64) []any {
		return []any{n, fmt.Sprint("Writer", n), fmt.Sprint("Author", n)}
	}},
	{"item (i_id, i_title, i_a_id, i_subject, i_publisher, i_pub_date, i_isbn, i_desc, i_image, i_srp, i_cost, i_stock, i_received)", books, func(n int64) []any {
		price, stock := cents(550+n*700%4000), 1000
		if n%20 == 0 { // a short run sells these out
			stock = 3
		}
		return []any{
			n, fmt.Sprint("Book ", n), 1 + n%authors, subjects[int(n)%len(subjects)], fmt.Sprint("Publisher ", n%7),
			fmt.Sprintf("2023-%02d-%02d", 1+n%12, 1+n%28), fmt.Sprintf("%013d", n), fmt.Sprintf("About book %d.", n),
			fmt.Sprintf("book%d.png", n), price + 400, price, stock, stock,
		}
	}},
}

// Seed fills the empty tables of either dialect with made-up data, the same each time.
func Seed(ctx context.Context, db *sql.DB) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	if err := seed(ctx, tx); err != nil {
		return errors.Join(fmt.Errorf("seed the bookstore: %w", err), tx.Rollback())
	}
	return tx.Commit()
}

func seed(ctx context.Context, tx *sql.Tx) error {
	for _, table := range seeds {
		for n := range table.count {
			row := table.row(n + 1)
			if _, err := tx.ExecContext(ctx, "INSERT INTO "+table.into+" VALUES (?"+strings.Repeat(", ?", len(row)-1)+")", row...); err != nil {
				return err
			}
		}
	}
	for n := range int64(books) {
		next := func(k int64) int64 { return 1 + (n+k)%books }
		if _, err := tx.ExecContext(ctx, setRelated, next(1), next(2), next(3), next(4), next(5), next(0)); err != nil {
			return err
		}
	}
	return nil
}

// Invariant is something that holds on every server between operations.
type Invariant struct {
	Text string
	// violations counts the rows that break it.
	violations string
}

// Invariants are those of the sample's README. Sums are compared to the cent, since SQLite's are floats.
var Invariants = []Invariant{
	{
		"a book's stock is never negative, and is what was received less what was ordered",
		`SELECT COUNT(*) FROM item WHERE i_stock < 0
			OR i_stock <> i_received - (SELECT COALESCE(SUM(ol_qty), 0) FROM order_line WHERE ol_i_id = i_id)`,
	},
	{
		"an order has at least one line, and one payment of its total",
		`SELECT COUNT(*) FROM orders WHERE NOT EXISTS (SELECT 1 FROM order_line WHERE ol_o_id = o_id)
			OR NOT EXISTS (SELECT 1 FROM cc_xacts WHERE cx_o_id = o_id AND cx_xact_amt = o_total)`,
	},
	{
		"a customer has paid the sum of their orders",
		`SELECT COUNT(*) FROM customer
			WHERE ABS(c_ytd_pmt - (SELECT COALESCE(SUM(o_total), 0) FROM orders WHERE o_c_id = c_id)) > 0.005`,
	},
}

// Violations returns the number of rows of a database that break the invariant.
func (i Invariant) Violations(ctx context.Context, db *sql.DB) (rows int, err error) {
	err = db.QueryRowContext(ctx, i.violations).Scan(&rows)
	return rows, err
}
