package auction;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;

/**
 * Transactions that list items. Each names a category or a seller, so that selling can be local,
 * and reads no column that a bid or a purchase writes, so that those can be local too.
 */
final class Listings {
    static final int PAGE_SIZE = 25;

    private static final String SUMMARIES =
            "SELECT i.id, i.name, i.initial_price, i.buy_now, i.end_date FROM items i";
    private static final String RUNNING_PAGE = " AND i.closed = FALSE AND i.end_date > NOW()"
            + " ORDER BY i.end_date, i.id LIMIT ? OFFSET ?";
    private static final String BY_CATEGORY = SUMMARIES + " WHERE i.category = ?" + RUNNING_PAGE;
    private static final String BY_REGION = SUMMARIES + " JOIN users u ON u.id = i.seller"
            + " WHERE i.category = ? AND u.region = ?" + RUNNING_PAGE;
    private static final String BY_SELLER =
            SUMMARIES + " WHERE i.seller = ? AND i.closed = FALSE ORDER BY i.end_date LIMIT 50";

    private final Database database;

    Listings(Database database) {
        this.database = database;
    }

    public List<Item.Summary> searchByCategory(long categoryId, int page) throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(BY_CATEGORY)) {
            s.setLong(1, categoryId);
            s.setInt(2, PAGE_SIZE);
            s.setInt(3, (page - 1) * PAGE_SIZE);
            return Rows.list(s.executeQuery(), Item.Summary::new);
        }
    }

    public List<Item.Summary> searchByRegion(long categoryId, long regionId, int page)
            throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(BY_REGION)) {
            s.setLong(1, categoryId);
            s.setLong(2, regionId);
            s.setInt(3, PAGE_SIZE);
            s.setInt(4, (page - 1) * PAGE_SIZE);
            return Rows.list(s.executeQuery(), Item.Summary::new);
        }
    }

    /** Includes auctions that have ended, which the seller has yet to close. */
    public List<Item.Summary> getSelling(long sellerId) throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(BY_SELLER)) {
            s.setLong(1, sellerId);
            return Rows.list(s.executeQuery(), Item.Summary::new);
        }
    }
}
