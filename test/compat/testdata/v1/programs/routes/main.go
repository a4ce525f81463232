// Routes prints the table of a generated router, and the route that each of its functions gives.
package main

import (
	"fmt"
	"math"

	"elia/runtime"
	"elia/test/compat/testdata/v1/router"
)

func main() {
	fmt.Println("servers", router.Servers, router.Table.Servers)
	for _, t := range router.Table.Transactions {
		fmt.Print(t.Name, " is ", t.Class, ", read-only: ", t.ReadOnly)
		if t.Key != nil {
			fmt.Printf(", key %s from %d by %s", t.Key.Name, t.Key.Source, t.Key.Routing)
		}
		for _, guard := range t.Guard {
			fmt.Printf(", guard %s from %d by %s", guard.Name, guard.Source, guard.Routing)
		}
		fmt.Println()
	}
	show("no key", router.ShopAddItem(), router.ShopChangeSamples(), router.ShopCountry(), router.ShopOpenCart(),
		router.ShopPriceChanges(), router.ShopPublished(), router.ShopTotalPrice())
	for _, n := range []int64{0, 5, -2, math.MinInt64} {
		show(n, router.ShopCloseCart(n), router.ShopDraft(n), router.ShopEditDraft(n), router.ShopFollowers(n), router.ShopPaid(n),
			router.ShopReceived(n), router.ShopShiftWish(n), router.ShopView(n), router.ShopViews(n), router.ShopWish(n),
			router.ShopPay(n, 2), router.ShopFollow(n, "Bob"))
	}
	for _, s := range []string{"", " 07", "Bob", "Müller", "𝐀𝐁", "a😀"} {
		show(s, router.ShopCart(s), router.ShopCity(s), router.ShopRegister(s), router.ShopFollowed(s), router.ShopAddTag(s),
			router.ShopColour(s), router.ShopArrive([]byte(s)), router.ShopPage([]byte(s)), router.ShopFollow(1, s))
	}
}

func show(input any, routes ...runtime.Route) {
	for _, route := range routes {
		fmt.Printf("%s(%#v) is %s on %d\n", route.Transaction.Name, input, route.Class, route.Server)
	}
}
