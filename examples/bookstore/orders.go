package bookstore

import (
	"database/sql/driver"
	"fmt"
	"math"
	"strconv"

	"elia/examples/bookstore/router"
	"elia/test/history"
)

// cents is an amount, or a rate, in hundredths. It is never negative.
type cents int64

const taxRate cents = 8

// Value gives the database a decimal.
func (c cents) Value() (driver.Value, error) { return fmt.Sprintf("%d.%02d", c/100, c%100), nil }

// share rounds half up.
func (c cents) share(rate cents) cents { return (c*rate + 50) / 100 }

// parseCents reads a DECIMAL, which SQLite keeps as a float.
func parseCents(text string) (cents, error) {
	amount, err := strconv.ParseFloat(text, 64)
	return cents(math.Round(amount * 100)), err
}

type line struct {
	book, quantity int64
	price          cents
}

func (d Dialect) buy(cart, customer int64, cardEnding string) history.Operation {
	at := now()
	return create(router.OrdersBuy(cart), []any{cart, customer, cardEnding}, func(tx *history.Tx) (int64, error) {
		if err := tx.Change(errNoCart, touchCart, at.micros(), cart); err != nil {
			return 0, err
		}
		lines, err := d.takeFromCart(tx, cart)
		if err != nil {
			return 0, err
		}
		var value cents
		for _, l := range lines {
			if err := tx.Change(errSoldOut, takeStock, l.quantity, l.book, l.quantity); err != nil {
				return 0, err
			}
			value += l.price * cents(l.quantity)
		}
		order, err := d.placeOrder(tx, customer, value, cardEnding, at)
		if err != nil {
			return 0, err
		}
		for _, l := range lines {
			if err := tx.Exec(insertOrderLine, order, l.book, l.quantity, l.price); err != nil {
				return 0, err
			}
		}
		return order, nil
	})
}

func (d Dialect) takeFromCart(tx *history.Tx, cart int64) ([]line, error) {
	rows, err := tx.Find(errEmptyCart, cartLines+d.forUpdate, cart)
	if err != nil {
		return nil, err
	}
	lines := make([]line, len(rows))
	for i, row := range rows {
		if _, err := fmt.Sscan(row[0]+" "+row[2], &lines[i].book, &lines[i].quantity); err != nil {
			return nil, err
		}
		if lines[i].price, err = parseCents(row[3]); err != nil {
			return nil, err
		}
	}
	return lines, tx.Exec(emptyCart, cart)
}

func (d Dialect) placeOrder(tx *history.Tx, customer int64, value cents, cardEnding string, at moment) (int64, error) {
	buyer, err := tx.Find(errNoCustomer, buyerDetails+d.forUpdate, customer)
	if err != nil {
		return 0, err
	}
	discount, err := parseCents(buyer[0][1])
	if err != nil {
		return 0, err
	}
	address, subtotal := buyer[0][0], value-value.share(discount)
	tax := subtotal.share(taxRate)
	order, err := tx.Insert("o_id", insertOrder, customer, address, subtotal, tax, subtotal+tax, at.micros())
	if err != nil {
		return 0, err
	}
	if err := tx.Exec(insertPayment, order, cardEnding, subtotal+tax, at.seconds()); err != nil {
		return 0, err
	}
	return order, tx.Exec(addPaid, subtotal+tax, customer)
}

func getLastOrder(customer int64) history.Operation {
	return history.Operation{Route: router.OrdersGetLastOrder(), Args: []any{customer}, Do: func(tx *history.Tx) (history.Rows, error) {
		order, err := tx.Find(errNoOrder, lastOrder, customer)
		if err != nil {
			return nil, err
		}
		lines, err := tx.Query(orderLines, order[0][0])
		return append(order, lines...), err
	}}
}
