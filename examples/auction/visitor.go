package auction

import (
	"fmt"
	"math/rand/v2"

	"elia/examples/auction/router"
	"elia/test/history"
)

// The size of the seed. Up to eight servers share each evenly. Ids count from 1.
const (
	regions    = 4
	categories = 120
	users      = 840
	items      = 2 * users
)

// Seed fills the empty tables of a MariaDB database. An item has its seller's remainder.
var Seed = fmt.Sprintf(`INSERT INTO regions SELECT seq, CONCAT('Region ', seq) FROM seq_1_to_%[1]d;
INSERT INTO categories SELECT seq, CONCAT('Category ', seq) FROM seq_1_to_%[2]d;
INSERT INTO users (id, nickname, password, email, region, creation_date)
  SELECT seq, CONCAT('user', seq), '-', 'user@example.com', 1 + seq %% %[1]d, '2024-01-01' FROM seq_1_to_%[3]d;
INSERT INTO items (id, seller, category, name, description, initial_price, buy_now, initial_quantity, quantity, start_date, end_date)
  SELECT seq, 1 + (seq - 1) %% %[3]d, 1 + (seq - 1) %% %[2]d, CONCAT('Item ', seq), 'About it', 1, 50, 1000, 1000, '2024-01-01', '2099-01-01' FROM seq_1_to_%[4]d`,
	regions, categories, users, items)

// Visitor makes one user's operations. It is for one goroutine.
type Visitor struct {
	random        *rand.Rand
	number, made  int
	user, lastBid int64
	home, homes   int64
	regional      bool
}

// NewVisitor returns one whose choices follow from its number, and who registered at the given
// server. A regional one also keeps to that server's items, categories and users.
func NewVisitor(number, server, servers int, regional bool) *Visitor {
	v := &Visitor{random: rand.New(rand.NewPCG(2, uint64(number))), number: number, home: int64(server), homes: int64(servers), regional: true}
	v.user, v.regional = v.pick(users), regional
	v.lastBid = v.pick(items)
	return v
}

func (v *Visitor) pick(count int64) int64 {
	if !v.regional {
		return 1 + v.random.Int64N(count)
	}
	return (1+v.random.Int64N(count/v.homes))*v.homes - (v.homes-v.home)%v.homes
}

func (v *Visitor) region() int64 { return 1 + v.random.Int64N(regions) }

func (v *Visitor) fresh() string {
	v.made++
	return fmt.Sprintf("new%d-%d", v.number, v.made)
}

type op = history.Operation

// mix has the weights of the sample's elia.yaml, which add up to 1000.
var mix = []struct {
	weight int
	choose func(v *Visitor) op
}{
	{75, func(*Visitor) op {
		return list(router.DirectoryGetCategories(), "SELECT id, name FROM categories ORDER BY name LIMIT 20")
	}},
	{30, func(*Visitor) op {
		return list(router.DirectoryGetRegions(), "SELECT id, name FROM regions ORDER BY name")
	}},
	{190, func(v *Visitor) op { return list(router.DirectoryGetCategory(), oneCategory, v.pick(categories)) }},
	{40, func(v *Visitor) op { return list(router.DirectoryGetRegion(), oneRegion, v.region()) }},
	{150, func(v *Visitor) op {
		c := v.pick(categories)
		return list(router.ListingsSearchByCategory(c), summaries+" WHERE i.category = ?"+runningPage, c, now())
	}},
	{40, func(v *Visitor) op {
		c := v.pick(categories)
		return list(router.ListingsSearchByRegion(c), summaries+" JOIN users u ON u.id = i.seller WHERE i.category = ? AND u.region = ?"+runningPage, c, v.region(), now())
	}},
	{10, func(v *Visitor) op {
		return list(router.ListingsGetSelling(v.user), summaries+" WHERE i.seller = ? AND i.closed = FALSE ORDER BY i.end_date, i.id LIMIT 50", v.user)
	}},
	{145, func(v *Visitor) op {
		i := v.pick(items)
		return list(router.ItemsGetItem(i), "SELECT i.name, i.description, u.nickname, "+auctionFields+" FROM items i JOIN users u ON u.id = i.seller WHERE i.id = ?", i)
	}},
	{15, func(v *Visitor) op {
		i := v.pick(items)
		return list(router.TradesGetItemBids(i), bids+" WHERE item_id = ? ORDER BY bid DESC LIMIT 50", i)
	}},
	{10, func(v *Visitor) op {
		return list(router.TradesGetUserBids(v.user), bids+" WHERE user_id = ? ORDER BY date DESC, id DESC LIMIT 50", v.user)
	}},
	{10, func(v *Visitor) op {
		return list(router.TradesGetPurchases(v.user), "SELECT item_id, qty, price, date FROM buy_now WHERE buyer_id = ? ORDER BY date DESC, id DESC LIMIT 50", v.user)
	}},
	{10, func(v *Visitor) op {
		return list(router.TradesGetWins(), "SELECT id, max_bid, end_date FROM old_items WHERE winner = ? ORDER BY end_date DESC, id DESC LIMIT 50", v.user)
	}},
	{15, func(v *Visitor) op {
		i := v.pick(items)
		return list(router.CommentsGetItemComments(i), comments+" WHERE m.item_id = ?"+latest, i)
	}},
	{35, func(v *Visitor) op {
		u := v.pick(users)
		return list(router.CommentsGetUserComments(u), comments+" WHERE m.to_user_id = ?"+latest, u)
	}},
	{35, func(v *Visitor) op {
		u := v.pick(users)
		return list(router.UsersGetUser(u), "SELECT u.nickname, u.creation_date, r.name, (SELECT COALESCE(SUM(m.rating), 0) FROM comments m WHERE m.to_user_id = ?)"+
			" FROM users u JOIN regions r ON r.id = u.region WHERE u.id = ?", u, u)
	}},
	{10, func(v *Visitor) op {
		return list(router.UsersGetEmail(v.user), "SELECT email FROM users WHERE id = ?", v.user)
	}},
	{30, func(v *Visitor) op {
		return list(router.UsersFindCredentials(), "SELECT id, password FROM users WHERE nickname = ?", fmt.Sprint("user", v.user))
	}},
	{80, func(v *Visitor) op { v.lastBid = v.pick(items); return bid(v.lastBid, v.user) }},
	{17, func(v *Visitor) op { return buyNow(v.pick(items), v.user) }},
	{15, func(v *Visitor) op { return sell(v.user, v.pick(categories)) }},
	{15, func(v *Visitor) op { return comment(v.lastBid, v.user, v.pick(users)) }},
	{10, func(v *Visitor) op { return register(v.fresh(), v.region()) }},
	{5, func(v *Visitor) op { return closeAuction(v.pick(items)) }},
	{3, func(v *Visitor) op { return describe(v.pick(items)) }},
	{3, func(v *Visitor) op { return changeEmail(v.user, v.fresh()+"@example.com") }},
	{2, func(v *Visitor) op { return extend(v.pick(items)) }},
}

// Next draws an operation of the mix.
func (v *Visitor) Next() history.Operation {
	i := 0
	for left := v.random.IntN(1000); left >= mix[i].weight; i++ {
		left -= mix[i].weight
	}
	return mix[i].choose(v)
}
