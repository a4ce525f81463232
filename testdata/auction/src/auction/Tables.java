package auction;

import java.util.List;

/** The lists that several pages show. */
final class Tables {
    private Tables() {
    }

    static Html named(Html page, String id, String href, List<Named> rows) {
        return page.table(id, rows, n -> new Object[] {n.id, new Html.Link(href + n.id, n.name)},
                "Id", "Name");
    }

    static Html items(Html page, List<Item.Summary> rows) {
        return page.table("items", rows,
                i -> new Object[] {item(i.id), i.name, i.initialPrice, i.buyNowPrice, i.ends},
                "Item", "Name", "Initial price", "Buy now", "Ends");
    }

    static Html trades(Html page, String id, List<Trade> rows) {
        return page.table(id, rows,
                t -> new Object[] {item(t.itemId), user(t.userId), t.quantity, t.price, t.date},
                "Item", "User", "Quantity", "Price", "Date");
    }

    static Html comments(Html page, List<Comment> rows) {
        return page.table("comments", rows,
                c -> new Object[] {item(c.itemId), c.author, user(c.toUserId), c.rating, c.text},
                "Item", "From", "About", "Rating", "Comment");
    }

    static Html.Link item(long itemId) {
        return new Html.Link("item?item=" + itemId, itemId);
    }

    static Html.Link user(long userId) {
        return new Html.Link("user?user=" + userId, userId);
    }
}
