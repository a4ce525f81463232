// Package auction is the mix of testdata/auction in Go, for benchmarks. Its statements touch the
// rows and columns that the Java's do, but take the time as an argument and break ties, so that a replay sees the same.
package auction

import (
	"errors"
	"strconv"
	"time"

	"github.com/go-sql-driver/mysql"

	"elia/examples/auction/router"
	"elia/runtime"
	"elia/test/history"
)

const (
	errNoItem     history.Refusal = "no such item"
	errClosed     history.Refusal = "the auction is closed"
	errSoldOut    history.Refusal = "none is left"
	errHasBids    history.Refusal = "bids were made"
	errStranger   history.Refusal = "only a bidder or buyer rates a seller"
	errDuplicate  history.Refusal = "that exists already"
	auctionFields                 = "i.closed, i.quantity, i.nb_of_bids, i.max_bid, i.buy_now, i.seller, i.initial_price, i.reserve_price, i.end_date"
	summaries                     = "SELECT i.id, i.name, i.initial_price, i.buy_now, i.end_date FROM items i"
	runningPage                   = " AND i.closed = FALSE AND i.end_date > ? ORDER BY i.end_date, i.id LIMIT 25"
	bids                          = "SELECT item_id, user_id, 1 AS qty, bid AS price, date FROM bids"
	comments                      = "SELECT m.item_id, u.nickname, m.to_user_id, m.rating, m.comment FROM comments m JOIN users u ON u.id = m.from_user_id"
	latest                        = " ORDER BY m.date DESC, m.id DESC LIMIT 50"
	oneCategory                   = "SELECT id, name FROM categories WHERE id = ?"
	oneRegion                     = "SELECT id, name FROM regions WHERE id = ?"
)

func now() string { return time.Now().UTC().Format(time.DateTime) }

func list(route runtime.Route, query string, args ...any) history.Operation {
	return history.Operation{Route: route, Args: args, Do: func(tx *history.Tx) (history.Rows, error) { return tx.Query(query, args...) }}
}

// lot is an item's row, locked.
type lot struct {
	quantity, bids, highest, price string
}

// onItem is an operation that starts by locking a running auction.
func onItem(route runtime.Route, item int64, do func(*history.Tx, lot) error) history.Operation {
	return history.Operation{Route: route, Args: []any{item}, Do: func(tx *history.Tx) (history.Rows, error) {
		rows, err := tx.Find(errNoItem, "SELECT "+auctionFields+" FROM items i WHERE i.id = ? FOR UPDATE", item)
		if err != nil {
			return nil, err
		}
		if rows[0][0] != "0" {
			return nil, errClosed
		}
		return rows, refuseDuplicate(do(tx, lot{rows[0][1], rows[0][2], rows[0][3], rows[0][4]}))
	}}
}

func refuseDuplicate(err error) error {
	const duplicateEntry = 1062
	if failure, ok := errors.AsType[*mysql.MySQLError](err); ok && failure.Number == duplicateEntry {
		return errDuplicate
	}
	return err
}

func insert(tx *history.Tx, statement string, args ...any) error {
	_, err := tx.Insert("id", statement, args...)
	return err
}

func bid(item, user int64) history.Operation {
	at := now()
	return onItem(router.TradesBid(item, user), item, func(tx *history.Tx, l lot) error {
		highest, _ := strconv.ParseFloat(l.highest, 64) // 0 before the first bid
		if err := tx.Exec("UPDATE items SET nb_of_bids = nb_of_bids + 1, max_bid = ? WHERE id = ?", highest+1, item); err != nil {
			return err
		}
		return insert(tx, "INSERT INTO bids (item_id, user_id, bid, date) VALUES (?, ?, ?, ?)", item, user, highest+1, at)
	})
}

func buyNow(item, user int64) history.Operation {
	at := now()
	return onItem(router.TradesBuyNow(item, user), item, func(tx *history.Tx, l lot) error {
		if l.quantity == "0" {
			return errSoldOut
		}
		if err := tx.Exec("UPDATE items SET quantity = quantity - 1 WHERE id = ?", item); err != nil {
			return err
		}
		return insert(tx, "INSERT INTO buy_now (item_id, buyer_id, qty, price, date) VALUES (?, ?, 1, ?, ?)", item, user, l.price, at)
	})
}

func comment(item, from, to int64) history.Operation {
	at := now()
	return onItem(router.CommentsComment(item, to), item, func(tx *history.Tx, _ lot) error {
		if _, err := tx.Find(errStranger, "SELECT 1 FROM bids WHERE item_id = ? AND user_id = ?"+
			" UNION ALL SELECT 1 FROM buy_now WHERE item_id = ? AND buyer_id = ? LIMIT 1", item, from, item, from); err != nil {
			return err
		}
		return insert(tx, "INSERT INTO comments (item_id, from_user_id, to_user_id, rating, comment, date) VALUES (?, ?, ?, 1, 'Good', ?)", item, from, to, at)
	})
}

func describe(item int64) history.Operation {
	text := "Changed at " + now()
	return onItem(router.ItemsDescribe(item), item, func(tx *history.Tx, l lot) error {
		if l.bids != "0" {
			return errHasBids
		}
		return tx.Exec("UPDATE items SET description = ? WHERE id = ?", text, item)
	})
}

func extend(item int64) history.Operation {
	return onItem(router.ItemsExtend(item), item, func(tx *history.Tx, _ lot) error {
		return tx.Exec("UPDATE items SET end_date = end_date + INTERVAL 1 DAY WHERE id = ?", item)
	})
}

func closeAuction(item int64) history.Operation {
	at := now()
	return onItem(router.ItemsCloseAuction(item), item, func(tx *history.Tx, _ lot) error {
		best, err := tx.Query("SELECT user_id, bid FROM bids WHERE item_id = ? ORDER BY bid DESC LIMIT 1", item)
		if err == nil {
			err = tx.Exec("UPDATE items SET closed = TRUE, quantity = quantity - ? WHERE id = ?", len(best), item)
		}
		if err != nil {
			return err
		}
		if len(best) == 0 {
			return tx.Exec("INSERT INTO old_items (id, end_date) VALUES (?, ?)", item, at)
		}
		return tx.Exec("INSERT INTO old_items (id, winner, max_bid, end_date) VALUES (?, ?, ?, ?)", item, best[0][0], best[0][1], at)
	})
}

// create looks a parent up, and adds a row.
func create(route runtime.Route, lookUp string, parent int64, statement string, args ...any) history.Operation {
	return history.Operation{Route: route, Args: args, Do: func(tx *history.Tx) (history.Rows, error) {
		rows, err := tx.Query(lookUp, parent)
		if err != nil {
			return nil, err
		}
		return rows, refuseDuplicate(insert(tx, statement, args...))
	}}
}

func sell(seller, category int64) history.Operation {
	return create(router.ItemsSell(seller, category), oneCategory, category,
		"INSERT INTO items (seller, category, name, description, initial_price, buy_now, initial_quantity, quantity, start_date, end_date)"+
			" VALUES (?, ?, 'New', 'About it', 1, 50, 9, 9, ?, '2099-06-01')", seller, category, now())
}

func register(nickname string, region int64) history.Operation {
	return create(router.UsersRegister(), oneRegion, region,
		"INSERT INTO users (nickname, password, email, region, creation_date) VALUES (?, '-', 'new@example.com', ?, ?)", nickname, region, now())
}

func changeEmail(user int64, email string) history.Operation {
	return history.Operation{Route: router.UsersChangeEmail(user), Args: []any{user, email}, Do: func(tx *history.Tx) (history.Rows, error) {
		return nil, tx.Exec("UPDATE users SET email = ? WHERE id = ?", email, user)
	}}
}
