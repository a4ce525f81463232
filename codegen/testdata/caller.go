// Caller uses the router of shopPlan from another module.
package main

import (
	"fmt"
	"math"
	"strconv"
	"testing"

	"caller/shop"
	"elia/runtime"
)

func show(operation string, route func() runtime.Route) {
	r := route()
	fmt.Printf("%s: %v on %d, %v allocations\n", operation, r.Class, r.Server, testing.AllocsPerRun(10, func() { route() }))
}

func main() {
	unsigned := uint64(1 << 63)
	show("countries", shop.CatalogCountries)
	show("reprice", shop.CatalogReprice)
	show("view 5", func() runtime.Route { return shop.CartsView_Int(5) })
	show("view -1", func() runtime.Route { return shop.CartsView_Int(-1) })
	show("view 1<<63", func() runtime.Route { return shop.CartsView_Int(int64(unsigned % shop.Servers)) })
	show(`view "Bob"`, func() runtime.Route { return shop.CartsView_String("Bob") })
	show(`view "böb "`, func() runtime.Route { return shop.CartsView_String("böb ") })
	show("place 7", func() runtime.Route { return shop.OrdersPlace(7) })
	show(`store "04", 7`, func() runtime.Route { return shop.BidsStore("04", 7) })
	show(`store "04", 8`, func() runtime.Route { return shop.BidsStore("04", 8) })
	show(`register "𝐀😀z"`, func() runtime.Route { return shop.UsersRegister("𝐀😀z") })
	show(`find "a"`, func() runtime.Route { return shop.TokensFind([]byte("a")) })

	agrees := true
	for code := int64(-50); code < 50; code++ {
		together := runtime.Int(code).Server(3) == runtime.Text(strconv.FormatInt(code, 10)).Server(3)
		agrees = agrees && together == (shop.CouponsIssue(code).Class == runtime.Local)
	}
	fmt.Printf("issue agrees with Text: %t, %v allocations\n", agrees, testing.AllocsPerRun(10, func() { shop.CouponsIssue(math.MinInt64) }))

	bid := shop.BidsStore("", 0).Transaction
	fmt.Printf("table: %d servers, %d transactions; %s is %v by %q\n",
		shop.Table.Servers, len(shop.Table.Transactions), bid.Name, bid.Class, bid.Key.Name)
}
