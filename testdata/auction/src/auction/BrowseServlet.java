package auction;

import java.sql.SQLException;
import java.util.List;

/** Pages that anyone may read. */
public final class BrowseServlet extends PageServlet {
    private static final long serialVersionUID = 1L;

    @Override
    Html page(String route, Params in, Visitor visitor, Application app) throws SQLException {
        switch (route) {
            case "GET /home":
                return new Html("Auction").form("get", "categories", "Browse categories")
                        .form("get", "regions", "Browse regions");
            case "GET /regions":
                return Tables.named(new Html("Regions"), "regions", "categories?region=",
                        retry(() -> app.directory.getRegions()));
            case "GET /categories":
                String region = in.has("region") ? "region=" + in.id("region") + "&" : "";
                return Tables.named(new Html("Categories"), "categories",
                        "search?" + region + "category=",
                        retry(() -> app.directory.getCategories()));
            case "GET /search":
                return search(in, app);
            case "GET /item":
                return item(in.id("item"), app);
            case "GET /history":
                return history(in.id("item"), app);
            case "GET /user":
                return user(in.id("user"), app);
            default:
                return null;
        }
    }

    private static Html search(Params in, Application app) throws SQLException {
        long categoryId = in.id("category");
        int number = in.has("page") ? in.number("page", 1, 10_000) : 1;
        String title = retry(() -> app.directory.getCategory(categoryId)).name;
        String href = "search?category=" + categoryId;
        List<Item.Summary> items;
        if (in.has("region")) {
            long regionId = in.id("region");
            title += " in " + retry(() -> app.directory.getRegion(regionId)).name;
            href += "&region=" + regionId;
            items = retry(() -> app.listings.searchByRegion(categoryId, regionId, number));
        } else {
            items = retry(() -> app.listings.searchByCategory(categoryId, number));
        }
        Html page = Tables.items(new Html(title), items);
        if (items.size() == Listings.PAGE_SIZE) {
            page.value("next_page", new Html.Link(href + "&page=" + (number + 1), number + 1));
        }
        return page;
    }

    private static Html item(long itemId, Application app) throws SQLException {
        Item item = retry(() -> app.items.getItem(itemId));
        Auction auction = item.auction;
        String field = "item=" + itemId;
        Html page = new Html(item.summary.name).value("item", itemId)
                .value("description", item.description)
                .value("seller", Tables.user(auction.sellerId)).value("seller_name", item.seller)
                .value("status", auction.closed ? "closed" : auction.ended ? "ended" : "running")
                .value("ends", item.summary.ends).value("quantity", auction.quantity)
                .value("bids", auction.bids).value("highest_bid", auction.highestBid)
                .form("get", "history", "Bids and comments", field);
        if (!auction.closed && !auction.ended) {
            page.value("minimum_bid", auction.minimumBid()).value("buy_now", auction.buyNowPrice)
                    .value("available", auction.available())
                    .form("post", "bid", "Bid", field, "amount")
                    .form("post", "buy", "Buy now", field, "quantity");
        }
        return page.form("post", "comment", "Rate", field, "user", "rating", "text");
    }

    private static Html history(long itemId, Application app) throws SQLException {
        Html page = new Html("History of " + retry(() -> app.items.getItem(itemId)).summary.name);
        Tables.trades(page, "bids", retry(() -> app.trades.getItemBids(itemId)));
        return Tables.comments(page, retry(() -> app.comments.getItemComments(itemId)));
    }

    static Html user(long userId, Application app) throws SQLException {
        User user = retry(() -> app.users.getUser(userId));
        Html page = new Html(user.nickname).value("user", userId).value("region", user.region)
                .value("member_since", user.since).value("rating", user.rating);
        return Tables.comments(page, retry(() -> app.comments.getUserComments(userId)));
    }
}
