package auction;

import static javax.servlet.http.HttpServletResponse.SC_CONFLICT;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;

/** Transactions on one item, from putting it up to closing its auction. */
final class Items {
    static final int MAX_DESCRIPTION = 2000;
    static final int MAX_QUANTITY = 10_000;
    static final int MAX_DAYS = 30;

    private static final String ITEM = "SELECT i.id, i.name, i.description, i.end_date,"
            + " u.nickname, " + Auction.COLUMNS
            + " FROM items i JOIN users u ON u.id = i.seller WHERE i.id = ?";
    private static final String LOCK =
            "SELECT " + Auction.COLUMNS + " FROM items i WHERE i.id = ? FOR UPDATE";
    private static final String INSERT = "INSERT INTO items (seller, category, name, description,"
            + " initial_price, reserve_price, buy_now, initial_quantity, quantity, start_date,"
            + " end_date) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, NOW(), NOW() + INTERVAL ? DAY)";
    private static final String DESCRIBE = "UPDATE items SET description = ? WHERE id = ?";
    private static final String EXTEND =
            "UPDATE items SET end_date = end_date + INTERVAL ? DAY WHERE id = ?";
    private static final String CLOSE =
            "UPDATE items SET closed = TRUE, quantity = quantity - ? WHERE id = ?";
    private static final String BEST_BIDDER =
            "SELECT user_id FROM bids WHERE item_id = ? ORDER BY bid DESC LIMIT 1";
    private static final String INSERT_OUTCOME =
            "INSERT INTO old_items (id, winner, max_bid, end_date) VALUES (?, ?, ?, NOW())";

    private final Database database;

    Items(Database database) {
        this.database = database;
    }

    public Item getItem(long itemId) throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(ITEM)) {
            s.setLong(1, itemId);
            return Rows.first(s.executeQuery(), Item::new, "item");
        }
    }

    /** Returns the new item's id. */
    public long sell(long sellerId, long categoryId, Offer offer) throws SQLException {
        try (Connection c = database.begin();
                PreparedStatement s =
                        c.prepareStatement(INSERT, Statement.RETURN_GENERATED_KEYS)) {
            Directory.category(c, categoryId);
            s.setLong(1, sellerId);
            s.setLong(2, categoryId);
            s.setString(3, offer.name);
            s.setString(4, offer.description);
            s.setBigDecimal(5, offer.initialPrice);
            s.setBigDecimal(6, offer.reservePrice);
            s.setBigDecimal(7, offer.buyNowPrice);
            s.setInt(8, offer.quantity);
            s.setInt(9, offer.quantity);
            s.setInt(10, offer.days);
            s.executeUpdate();
            long itemId = Rows.newId(s);
            c.commit();
            return itemId;
        }
    }

    public void describe(long itemId, long sellerId, String description) throws SQLException {
        try (Connection c = database.begin();
                PreparedStatement s = c.prepareStatement(DESCRIBE)) {
            Auction auction = lock(c, itemId);
            auction.requireSeller(sellerId);
            auction.requireRunning();
            if (auction.bids > 0) {
                throw new HttpError(SC_CONFLICT, "bids were made on the present description");
            }
            s.setString(1, description);
            s.setLong(2, itemId);
            s.executeUpdate();
            c.commit();
        }
    }

    public void extend(long itemId, long sellerId, int days) throws SQLException {
        try (Connection c = database.begin();
                PreparedStatement s = c.prepareStatement(EXTEND)) {
            Auction auction = lock(c, itemId);
            auction.requireSeller(sellerId);
            auction.requireRunning();
            s.setInt(1, days);
            s.setLong(2, itemId);
            s.executeUpdate();
            c.commit();
        }
    }

    /** Ends the auction, early if need be. Returns the winner's id, or null if nobody won. */
    public Long closeAuction(long itemId, long sellerId) throws SQLException {
        try (Connection c = database.begin();
                PreparedStatement s = c.prepareStatement(CLOSE)) {
            Auction auction = lock(c, itemId);
            auction.requireSeller(sellerId);
            if (auction.closed) {
                throw new HttpError(SC_CONFLICT, "the auction is already closed");
            }
            Long winnerId = auction.hasWinner() ? bestBidder(c, itemId) : null;
            s.setInt(1, winnerId == null ? 0 : 1);
            s.setLong(2, itemId);
            s.executeUpdate();
            recordOutcome(c, itemId, winnerId, auction.highestBid);
            c.commit();
            return winnerId;
        }
    }

    /** Reads the state of the sale and holds it still until the transaction ends. */
    static Auction lock(Connection c, long itemId) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(LOCK)) {
            s.setLong(1, itemId);
            return Rows.first(s.executeQuery(), Auction::new, "item");
        }
    }

    private static Long bestBidder(Connection c, long itemId) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(BEST_BIDDER)) {
            s.setLong(1, itemId);
            return Rows.first(s.executeQuery(), row -> row.getLong("user_id"), "bid");
        }
    }

    private static void recordOutcome(Connection c, long itemId, Long winnerId,
            BigDecimal highestBid) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(INSERT_OUTCOME)) {
            s.setLong(1, itemId);
            s.setObject(2, winnerId, Types.BIGINT);
            s.setBigDecimal(3, highestBid);
            s.executeUpdate();
        }
    }
}
