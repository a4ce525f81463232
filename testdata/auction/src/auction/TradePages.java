package auction;

import java.sql.SQLException;

/** Pages on which a user who has signed in sells, bids, buys and rates. */
final class TradePages {
    private final Directory directory;
    private final Items items;
    private final Trades trades;
    private final Comments comments;

    TradePages(Database database) {
        directory = new Directory(database);
        items = new Items(database);
        trades = new Trades(database);
        comments = new Comments(database);
    }

    Page offerForm(Request in) throws SQLException {
        return new Page("Sell").value("seller", in.userId())
                .form("sell", "Sell", "category", "name", "description", "initial_price",
                        "reserve_price", "buy_now", "quantity", "days")
                .names("categories", "search?category=", directory.getCategories());
    }

    Page sell(Request in) throws SQLException {
        long itemId = items.sell(in.userId(), in.id("category"), new Offer(in));
        return receipt("Auction started", itemId);
    }

    Page describe(Request in) throws SQLException {
        long sellerId = in.userId();
        items.describe(in.id("item"), sellerId, in.text("description", Items.MAX_DESCRIPTION));
        return receipt("Description changed", in.id("item"));
    }

    Page extend(Request in) throws SQLException {
        long sellerId = in.userId();
        items.extend(in.id("item"), sellerId, in.number("days", 1, Items.MAX_DAYS));
        return receipt("Auction extended", in.id("item"));
    }

    Page close(Request in) throws SQLException {
        long sellerId = in.userId();
        Long winnerId = items.closeAuction(in.id("item"), sellerId);
        return receipt("Auction closed", in.id("item")).value("winner", winnerId);
    }

    Page bid(Request in) throws SQLException {
        long bidderId = in.userId();
        long bidId = trades.bid(in.id("item"), bidderId, in.price("amount"));
        return receipt("Bid placed", in.id("item")).value("bid", bidId);
    }

    Page buy(Request in) throws SQLException {
        long buyerId = in.userId();
        int quantity = in.number("quantity", 1, Items.MAX_QUANTITY);
        long purchaseId = trades.buyNow(in.id("item"), buyerId, quantity);
        return receipt("Bought", in.id("item")).value("purchase", purchaseId);
    }

    Page comment(Request in) throws SQLException {
        long authorId = in.userId();
        long commentId = comments.comment(in.id("item"), authorId, in.id("user"),
                in.number("rating", -5, 5), in.text("text", 500));
        return receipt("Comment stored", in.id("item")).value("comment", commentId);
    }

    private static Page receipt(String title, long itemId) {
        return new Page(title).value("item", itemId).see("item?item=" + itemId, "View the item");
    }
}
