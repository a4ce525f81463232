package auction;

import java.math.BigDecimal;
import java.sql.SQLException;

/** Pages on which a user who has signed in sells, bids, buys and rates. */
public final class TradeServlet extends PageServlet {
    private static final long serialVersionUID = 1L;

    @Override
    Html page(String route, Params in, Visitor visitor, Application app) throws SQLException {
        long userId = visitor.userId();
        switch (route) {
            case "GET /sell":
                Html form = new Html("Sell").form("post", "sell", "Sell", "category", "name",
                        "description", "initial_price", "reserve_price", "buy_now", "quantity",
                        "days");
                return Tables.named(form, "categories", "search?category=",
                        retry(() -> app.directory.getCategories()));
            case "POST /sell":
                return sell(userId, in.id("category"), new Offer(in), app);
            case "POST /describe":
                return describe(in.id("item"), userId, in, app);
            case "POST /extend":
                return extend(in.id("item"), userId, in.number("days", 1, Items.MAX_DAYS), app);
            case "POST /close":
                return close(in.id("item"), userId, app);
            case "POST /bid":
                return bid(in.id("item"), userId, in.money("amount"), app);
            case "POST /buy":
                return buy(in.id("item"), userId, in, app);
            case "POST /comment":
                return comment(in.id("item"), userId, in, app);
            default:
                return null;
        }
    }

    private static Html sell(long userId, long categoryId, Offer offer, Application app)
            throws SQLException {
        return receipt("Auction started", retry(() -> app.items.sell(userId, categoryId, offer)));
    }

    private static Html describe(long itemId, long userId, Params in, Application app)
            throws SQLException {
        String description = in.text("description", Items.MAX_DESCRIPTION);
        retryVoid(() -> app.items.describe(itemId, userId, description));
        return receipt("Description changed", itemId);
    }

    private static Html extend(long itemId, long userId, int days, Application app)
            throws SQLException {
        retryVoid(() -> app.items.extend(itemId, userId, days));
        return receipt("Auction extended", itemId);
    }

    private static Html close(long itemId, long userId, Application app) throws SQLException {
        return receipt("Auction closed", itemId)
                .value("winner", retry(() -> app.items.closeAuction(itemId, userId)));
    }

    private static Html bid(long itemId, long userId, BigDecimal amount, Application app)
            throws SQLException {
        return receipt("Bid placed", itemId)
                .value("bid", retry(() -> app.trades.bid(itemId, userId, amount)));
    }

    private static Html buy(long itemId, long userId, Params in, Application app)
            throws SQLException {
        int quantity = in.number("quantity", 1, Items.MAX_QUANTITY);
        return receipt("Bought", itemId)
                .value("purchase", retry(() -> app.trades.buyNow(itemId, userId, quantity)));
    }

    private static Html comment(long itemId, long userId, Params in, Application app)
            throws SQLException {
        long toUserId = in.id("user");
        int rating = in.number("rating", -5, 5);
        String text = in.text("text", 500);
        return receipt("Comment stored", itemId).value("comment",
                retry(() -> app.comments.comment(itemId, userId, toUserId, rating, text)));
    }

    private static Html receipt(String title, long itemId) {
        return new Html(title).value("item", itemId).form("get", "item", "View", "item=" + itemId);
    }
}
