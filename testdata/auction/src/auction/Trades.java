package auction;

import static javax.servlet.http.HttpServletResponse.SC_CONFLICT;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;

/** Transactions on bids and purchases, which are read only by item and by user. */
final class Trades {
    // No list joins items: a user's list would then read items that live on other servers.
    private static final String BIDS =
            "SELECT item_id, user_id, 1 AS qty, bid AS price, date FROM bids";
    private static final String ITEM_BIDS = BIDS + " WHERE item_id = ? ORDER BY bid DESC LIMIT 50";
    private static final String USER_BIDS = BIDS + " WHERE user_id = ? ORDER BY date DESC LIMIT 50";
    private static final String PURCHASES = "SELECT item_id, buyer_id AS user_id, qty, price, date"
            + " FROM buy_now WHERE buyer_id = ? ORDER BY date DESC LIMIT 50";
    private static final String WINS = "SELECT id AS item_id, winner AS user_id, 1 AS qty,"
            + " max_bid AS price, end_date AS date FROM old_items"
            + " WHERE winner = ? ORDER BY end_date DESC LIMIT 50";
    private static final String RAISE =
            "UPDATE items SET nb_of_bids = nb_of_bids + 1, max_bid = ? WHERE id = ?";
    private static final String INSERT_BID =
            "INSERT INTO bids (item_id, user_id, bid, date) VALUES (?, ?, ?, NOW())";
    private static final String TAKE = "UPDATE items SET quantity = quantity - ? WHERE id = ?";
    private static final String INSERT_PURCHASE =
            "INSERT INTO buy_now (item_id, buyer_id, qty, price, date) VALUES (?, ?, ?, ?, NOW())";

    private final Database database;

    Trades(Database database) {
        this.database = database;
    }

    /** Bids for one unit, and returns the bid's id. */
    public long bid(long itemId, long userId, BigDecimal amount) throws SQLException {
        try (Connection c = database.begin();
                PreparedStatement s =
                        c.prepareStatement(INSERT_BID, Statement.RETURN_GENERATED_KEYS)) {
            Auction auction = Items.lock(c, itemId);
            auction.requireOpenTo(userId);
            if (amount.compareTo(auction.minimumBid()) < 0) {
                throw new HttpError(SC_CONFLICT, "bid at least " + auction.minimumBid());
            }
            try (PreparedStatement raise = c.prepareStatement(RAISE)) {
                raise.setBigDecimal(1, amount);
                raise.setLong(2, itemId);
                raise.executeUpdate();
            }
            s.setLong(1, itemId);
            s.setLong(2, userId);
            s.setBigDecimal(3, amount);
            s.executeUpdate();
            long bidId = Rows.newId(s);
            c.commit();
            return bidId;
        }
    }

    /** Buys at the fixed price, and returns the purchase's id. */
    public long buyNow(long itemId, long userId, int quantity) throws SQLException {
        try (Connection c = database.begin();
                PreparedStatement s =
                        c.prepareStatement(INSERT_PURCHASE, Statement.RETURN_GENERATED_KEYS)) {
            Auction auction = Items.lock(c, itemId);
            auction.requireOpenTo(userId);
            if (auction.buyNowPrice == null) {
                throw new HttpError(SC_CONFLICT, "the item has no buy-now price");
            }
            if (quantity > auction.available()) {
                throw new HttpError(SC_CONFLICT,
                        "only " + auction.available() + " can be bought now");
            }
            try (PreparedStatement take = c.prepareStatement(TAKE)) {
                take.setInt(1, quantity);
                take.setLong(2, itemId);
                take.executeUpdate();
            }
            s.setLong(1, itemId);
            s.setLong(2, userId);
            s.setInt(3, quantity);
            s.setBigDecimal(4, auction.buyNowPrice);
            s.executeUpdate();
            long purchaseId = Rows.newId(s);
            c.commit();
            return purchaseId;
        }
    }

    public List<Trade> getItemBids(long itemId) throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(ITEM_BIDS)) {
            s.setLong(1, itemId);
            return Rows.list(s.executeQuery(), Trade::new);
        }
    }

    public List<Trade> getUserBids(long userId) throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(USER_BIDS)) {
            s.setLong(1, userId);
            return Rows.list(s.executeQuery(), Trade::new);
        }
    }

    public List<Trade> getPurchases(long userId) throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(PURCHASES)) {
            s.setLong(1, userId);
            return Rows.list(s.executeQuery(), Trade::new);
        }
    }

    public List<Trade> getWins(long userId) throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(WINS)) {
            s.setLong(1, userId);
            return Rows.list(s.executeQuery(), Trade::new);
        }
    }
}
