package endtoend

import (
	"fmt"
	"net/http"
	"sync"
	"testing"
)

func TestAuction(t *testing.T) {
	const sources = "../../testdata/auction"
	app := instrument(t, sources, "--servers", "3")
	c := startCluster(t, app.lock, "keyless: spread", sources+"/db/schema.sql", sources+"/db/seed.sql")
	var items market
	drive(c, app.serve(t, "auction.jdbc.url", c), items.visit)

	c.agree("SELECT SUM(CRC32(CONCAT_WS(',', id, nickname, region))) FROM users")
	c.agree("SELECT SUM(CRC32(CONCAT_WS(',', id, winner, max_bid))) FROM old_items")
	c.none("items whose quantity does not add up", `SELECT COUNT(*) FROM items i WHERE id % 3 = ? AND quantity <> initial_quantity
		- (SELECT COALESCE(SUM(qty), 0) FROM buy_now WHERE item_id = i.id) - (SELECT COUNT(winner) FROM old_items o WHERE o.id = i.id)`)
	c.none("items whose bids do not add up", `SELECT COUNT(*) FROM items i WHERE id % 3 = ? AND (
		nb_of_bids <> (SELECT COUNT(*) FROM bids WHERE item_id = i.id) OR NOT max_bid <=> (SELECT MAX(bid) FROM bids WHERE item_id = i.id))`)
	c.none("items that are closed in one table only", "SELECT COUNT(*) FROM items WHERE id % 3 = ? AND closed <> (id IN (SELECT id FROM old_items))")
	if len(items.bids) < 10 {
		t.Errorf("only %d bids were placed", len(items.bids))
	}
	for _, b := range items.bids {
		for _, server := range []int{b.item % 3, b.user % 3} {
			if c.servers[server].value(t, "SELECT COUNT(*) FROM bids WHERE id = ? AND item_id = ? AND user_id = ?", b.id, b.item, b.user) != "1" {
				t.Errorf("server %d lacks the acknowledged bid %+v", server, b)
			}
		}
	}
	for _, class := range []string{"commutative", "local", "global"} {
		if c.metric(`elia_operations_total{class="`+class+`"}`) == 0 {
			t.Errorf("no operation was %s", class)
		}
	}
}

type bid struct{ id, item, user int }

// market is what the visitors have been told.
type market struct {
	sync.Mutex
	items []int
	bids  []bid
}

func (m *market) visit(v *visitor) {
	v.ask("GET /categories")
	v.ask("GET /search", "category", 1+v.IntN(3))
	signed, _ := v.ask("POST /register", "nickname", v.name, "password", "long enough", "email", v.name+"@example.com", "region", 1)
	user := signed.number("user")
	if user == 0 {
		return
	}
	m.Lock()
	recent := m.items[max(0, len(m.items)-4):]
	m.Unlock()
	for _, item := range recent {
		shown, _ := v.ask("GET /item", "item", item)
		if amount := shown.value("minimum_bid"); amount != "" {
			if receipt, status := v.ask("POST /bid", "item", item, "amount", amount); status == http.StatusOK {
				m.Lock()
				m.bids = append(m.bids, bid{receipt.number("bid"), item, user})
				m.Unlock()
			}
			v.ask("POST /buy", "item", item, "quantity", 1)
		}
		v.ask("GET /history", "item", item)
	}
	v.ask("POST /email", "email", fmt.Sprint(user, "@example.com"))
	v.ask("GET /me")
	sold, _ := v.ask("POST /sell", "category", 1+v.IntN(3), "name", "A lamp", "description", "It works.", "initial_price", 5, "buy_now", 900, "quantity", 5, "days", 1)
	if item := sold.number("item"); item != 0 {
		m.Lock()
		m.items = append(m.items, item)
		m.Unlock()
		v.ask("POST /describe", "item", item, "description", "It works well.")
		if v.ask("POST /extend", "item", item, "days", 1); v.IntN(3) == 0 {
			v.ask("POST /close", "item", item)
		}
	}
}
