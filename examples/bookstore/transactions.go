// Package bookstore is testdata/bookstore in Go: its 20 transactions, a seed, its invariants, and
// shoppers that follow its mix. Only the generated router decides where and how an operation runs.
package bookstore

import (
	"strconv"
	"strings"
	"time"

	"elia/examples/bookstore/router"
	"elia/runtime"
	"elia/test/history"
)

const (
	errNoBook     history.Refusal = "no such book"
	errNoCart     history.Refusal = "no such cart"
	errNoCountry  history.Refusal = "no such country"
	errNoCustomer history.Refusal = "no such customer"
	errNoLine     history.Refusal = "no such book in the cart"
	errNoOrder    history.Refusal = "no such order"
	errNameTaken  history.Refusal = "that user name is taken"
	errEmptyCart  history.Refusal = "the cart is empty"
	errSoldOut    history.Refusal = "too few copies are left"
)

const (
	maxCopies     = 99
	relatedCount  = 5
	sessionLength = 2 * time.Hour
)

// list is an operation that answers with the rows of one query.
func list(route runtime.Route, query string, args ...any) history.Operation {
	return history.Operation{Route: route, Args: args, Do: func(tx *history.Tx) (history.Rows, error) {
		return tx.Query(query, args...)
	}}
}

// find is an operation that answers with the row of an id.
func find(route runtime.Route, ifNone history.Refusal, query string, id int64) history.Operation {
	return history.Operation{Route: route, Args: []any{id}, Do: func(tx *history.Tx) (history.Rows, error) {
		return tx.Find(ifNone, query, id)
	}}
}

// change is an operation that answers nothing, unless it is refused.
func change(route runtime.Route, args []any, do func(*history.Tx) error) history.Operation {
	return history.Operation{Route: route, Args: args, Do: func(tx *history.Tx) (history.Rows, error) {
		return nil, do(tx)
	}}
}

// create is an operation that answers with a new id.
func create(route runtime.Route, args []any, do func(*history.Tx) (int64, error)) history.Operation {
	return history.Operation{Route: route, Args: args, Do: func(tx *history.Tx) (history.Rows, error) {
		id, err := do(tx)
		return history.Rows{{strconv.FormatInt(id, 10)}}, err
	}}
}

func getBook(book int64) history.Operation {
	return find(router.CatalogGetBook(), errNoBook, bookDetails, book)
}

func getRelated(book int64) history.Operation {
	return list(router.CatalogGetRelated(), relatedBooks, book)
}

func getNewest(subject string) history.Operation {
	return list(router.CatalogGetNewest(), newest, subject)
}

func getBestSellers(subject string) history.Operation {
	return list(router.CatalogGetBestSellers(), bestSellers, subject)
}

func searchBySubject(subject string) history.Operation {
	return list(router.CatalogSearchBySubject(), bySubject, subject)
}

var likeEscaper = strings.NewReplacer("!", "!!", "%", "!%", "_", "!_")

func searchByTitle(prefix string) history.Operation {
	return list(router.CatalogSearchByTitle(), byTitle, likeEscaper.Replace(prefix)+"%")
}

func searchByAuthor(prefix string) history.Operation {
	return list(router.CatalogSearchByAuthor(), byAuthor, likeEscaper.Replace(prefix)+"%")
}

func updateBook(book int64, price cents, image string, delivered int) history.Operation {
	at := now()
	return change(router.CatalogUpdateBook(), []any{book, price, image, delivered}, func(tx *history.Tx) error {
		if err := tx.Change(errNoBook, reissueBook, price, image, at.date(), delivered, delivered, book); err != nil {
			return err
		}
		r, err := tx.Query(boughtWith, book)
		if err != nil || len(r) < relatedCount {
			return err
		}
		return tx.Exec(setRelated, r[0][0], r[1][0], r[2][0], r[3][0], r[4][0], book)
	})
}

func getCountries() history.Operation { return list(router.CustomersGetCountries(), allCountries) }

func getName(customer int64) history.Operation {
	return find(router.CustomersGetName(), errNoCustomer, customerName, customer)
}

func findCredentials(user string) history.Operation {
	return list(router.CustomersFindCredentials(), credentials, user)
}

func getCustomer(customer int64) history.Operation {
	return find(router.CustomersGetCustomer(customer), errNoCustomer, customerDetails, customer)
}

func refresh(customer int64) history.Operation {
	at := now()
	return change(router.CustomersRefreshSession(customer), []any{customer}, func(tx *history.Tx) error {
		return tx.Exec(refreshSession, at.seconds(), moment{at.Add(sessionLength)}.seconds(), customer)
	})
}

// register makes up all but the user name and the country.
func (d Dialect) register(user string, country int64) history.Operation {
	at := now()
	return create(router.CustomersRegister(), []any{user, country}, func(tx *history.Tx) (int64, error) {
		if _, err := tx.Find(errNoCountry, oneCountry, country); err != nil {
			return 0, err
		}
		address, err := tx.Insert("addr_id", insertAddress, "1 "+user+" Street", "City", "10000", country)
		if err != nil {
			return 0, err
		}
		customer, err := tx.Insert("c_id", insertCustomer, user, noPassword, user, "Last", user+"@example.com", address, at.date())
		if d.isDuplicate(err) {
			return 0, errNameTaken
		}
		return customer, err
	})
}

func newCart() history.Operation {
	at := now()
	return create(router.CartsCreateCart(), nil, func(tx *history.Tx) (int64, error) {
		return tx.Insert("sc_id", createCart, at.micros())
	})
}

func getCart(cart int64) history.Operation { return list(router.CartsGetCart(cart), cartLines, cart) }

func (d Dialect) addItem(cart, book int64, quantity int) history.Operation {
	at := now()
	return change(router.CartsAddItem(cart), []any{cart, book, quantity}, func(tx *history.Tx) error {
		if err := tx.Change(errNoCart, touchCart, at.micros(), cart); err != nil {
			return err
		}
		if _, err := tx.Find(errNoBook, bookExists, book); err != nil {
			return err
		}
		return tx.Exec(addLine+d.upsertLine, cart, book, quantity, quantity, maxCopies)
	})
}

func setQuantity(cart, book int64, quantity int) history.Operation {
	at := now()
	return change(router.CartsSetQuantity(cart), []any{cart, book, quantity}, func(tx *history.Tx) error {
		if err := tx.Change(errNoCart, touchCart, at.micros(), cart); err != nil {
			return err
		}
		if quantity == 0 {
			return tx.Change(errNoLine, removeLine, cart, book)
		}
		return tx.Change(errNoLine, updateLine, quantity, cart, book)
	})
}
