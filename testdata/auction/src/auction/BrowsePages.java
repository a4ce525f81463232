package auction;

import java.sql.SQLException;
import java.util.List;

/** Pages for finding and viewing items, which anyone may read. */
final class BrowsePages {
    private final Directory directory;
    private final Listings listings;
    private final Items items;
    private final Trades trades;
    private final Comments comments;

    BrowsePages(Database database) {
        directory = new Directory(database);
        listings = new Listings(database);
        items = new Items(database);
        trades = new Trades(database);
        comments = new Comments(database);
    }

    Page home(Request in) {
        return new Page("Auction").see("categories", "Browse categories")
                .see("regions", "Browse regions");
    }

    Page regions(Request in) throws SQLException {
        return new Page("Regions").names("regions", "categories?region=", directory.getRegions());
    }

    Page categories(Request in) throws SQLException {
        String region = in.has("region") ? "region=" + in.id("region") + "&" : "";
        return new Page("Categories")
                .names("categories", "search?" + region + "category=", directory.getCategories());
    }

    Page search(Request in) throws SQLException {
        long categoryId = in.id("category");
        int number = in.has("page") ? in.number("page", 1, 10_000) : 1;
        String title = directory.getCategory(categoryId).name;
        String href = "search?category=" + categoryId;
        List<Item.Summary> found;
        if (in.has("region")) {
            long regionId = in.id("region");
            title += " in " + directory.getRegion(regionId).name;
            href += "&region=" + regionId;
            found = listings.searchByRegion(categoryId, regionId, number);
        } else {
            found = listings.searchByCategory(categoryId, number);
        }
        Page page = new Page(title).items(found);
        if (found.size() == Listings.PAGE_SIZE) {
            page.value("next_page", Page.link(href + "&page=" + (number + 1), number + 1));
        }
        return page;
    }

    Page item(Request in) throws SQLException {
        Item item = items.getItem(in.id("item"));
        Auction auction = item.auction;
        String query = "?item=" + item.summary.id;
        Page page = new Page(item.summary.name).value("item", item.summary.id)
                .value("description", item.description)
                .value("seller", Page.userLink(auction.sellerId)).value("seller_name", item.seller)
                .value("status", auction.closed ? "closed" : auction.ended ? "ended" : "running")
                .value("ends", item.summary.ends).value("quantity", auction.quantity)
                .value("bids", auction.bids).value("highest_bid", auction.highestBid)
                .see("history" + query, "Bids and comments");
        if (!auction.closed && !auction.ended) {
            page.value("minimum_bid", auction.minimumBid()).value("buy_now", auction.buyNowPrice)
                    .value("available", auction.available());
            if (auction.quantity > 0) {
                page.form("bid" + query, "Bid", "amount");
            }
            if (auction.buyNowPrice != null && auction.available() > 0) {
                page.form("buy" + query, "Buy now", "quantity");
            }
        }
        return page.form("comment" + query, "Rate", "user", "rating", "text");
    }

    Page history(Request in) throws SQLException {
        long itemId = in.id("item");
        return new Page("History of " + items.getItem(itemId).summary.name)
                .trades("bids", trades.getItemBids(itemId))
                .comments(comments.getItemComments(itemId));
    }
}
