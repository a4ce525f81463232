package endtoend

import (
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

func TestBookstore(t *testing.T) {
	const sources = "../../testdata/bookstore"
	app := instrument(t, sources)
	lock, err := filepath.Abs(sources + "/elia.lock.yaml")
	check(t, err)
	c := startCluster(t, lock, "", sources+"/db/schema.sql", sources+"/db/seed.sql")
	sites := app.serve(t, "bookstore.jdbc.url", c)
	tell("Tomcat serves three copies of it, each through its own eliad and MariaDB.")

	var orders, carts sync.Map
	drive(c, sites, func(v *visitor) { shop(v, &orders, &carts) })

	tell("Every server has the same %s orders, and %s books in stock.", c.agree("SELECT COUNT(*) FROM orders"), c.agree("SELECT SUM(i_stock) FROM item"))
	c.agree("SELECT SUM(CRC32(CONCAT_WS(',', o_id, o_c_id, o_date, o_total, ol_i_id, ol_qty))) FROM orders JOIN order_line ON ol_o_id = o_id")
	c.none("books whose stock does not add up",
		"SELECT COUNT(*) FROM item WHERE i_stock <> i_received - (SELECT COALESCE(SUM(ol_qty), 0) FROM order_line WHERE ol_i_id = i_id)")
	c.none("customers whose payments do not add up",
		"SELECT COUNT(*) FROM customer WHERE c_ytd_pmt <> (SELECT COALESCE(SUM(o_total), 0) FROM orders WHERE o_c_id = c_id)")
	c.none("orders without lines or payment", `SELECT COUNT(*) FROM orders
		WHERE o_id NOT IN (SELECT ol_o_id FROM order_line) OR (o_id, o_total) NOT IN (SELECT cx_o_id, cx_xact_amt FROM cc_xacts)`)
	for id, copies := range orders.Range {
		if got := c.servers[1].value(t, "SELECT SUM(ol_qty) FROM order_line WHERE ol_o_id = ?", id); got != fmt.Sprint(copies) {
			t.Errorf("order %d was confirmed with %d books, and has %q", id, copies, got)
		}
	}
	tell("Stock, orders and payments add up on each, and every confirmed order is there.")

	c.none("cart lines of other servers", "SELECT COUNT(*) FROM shopping_cart_line WHERE scl_sc_id % 3 <> ?")
	var lines []string
	for _, s := range c.servers {
		if lines = append(lines, s.value(t, "SELECT COUNT(*) FROM shopping_cart_line")); lines[len(lines)-1] == "0" {
			t.Error("a server has no cart lines")
		}
	}
	for id, copies := range carts.Range {
		if got := c.servers[id.(int)%3].value(t, "SELECT SUM(scl_qty) FROM shopping_cart_line WHERE scl_sc_id = ?", id); got != fmt.Sprint(copies) {
			t.Errorf("cart %d was left with %d books, and has %q", id, copies, got)
		}
	}
	tell("The servers have %s cart lines, each only those of its own carts.", strings.Join(lines, ", "))
	if c.metric("elia_forwarded_total") == 0 {
		t.Error("no operation was sent to another server")
	}
}

// shop fills a cart, and buys it or leaves it. It notes the number of books in what was acknowledged.
func shop(v *visitor, orders, carts *sync.Map) {
	item := func() int { return 1 + v.IntN(16) }
	v.ask("GET /home", "item", item())
	v.ask("GET /best", "subject", "ARTS")
	v.ask("GET /search", "by", "title", "text", "Book")
	copies, cart := 0, 0
	for range 1 + v.IntN(3) {
		v.ask("GET /book", "item", item())
		p, _ := v.ask("POST /add", "item", item(), "quantity", 1)
		if p == "" {
			return
		}
		copies, cart = copies+1, p.number("cart")
	}
	var status int
	switch user := 1 + v.IntN(16); v.IntN(3) {
	case 0:
		carts.Store(cart, copies)
		return
	case 1:
		_, status = v.ask("POST /login", "username", fmt.Sprint("user", user), "password", fmt.Sprint("password", user))
	default:
		_, status = v.ask("POST /register", "username", v.name, "password", "long enough", "first_name", "A", "last_name", "B",
			"email", v.name+"@example.com", "street", "1 High St", "city", "C", "zip", "12345", "country", 1)
	}
	if status != http.StatusOK {
		return
	}
	v.ask("GET /checkout")
	receipt, _ := v.ask("POST /buy", "card", "4000000000000000")
	if order := receipt.number("order"); order != 0 {
		orders.Store(order, copies)
		if last, _ := v.ask("GET /order"); last != "" && last.number("order") == 0 {
			v.t.Errorf("the buyer does not see order %d", order)
		}
	}
}
