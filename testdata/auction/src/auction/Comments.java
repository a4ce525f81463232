package auction;

import static javax.servlet.http.HttpServletResponse.SC_CONFLICT;
import static javax.servlet.http.HttpServletResponse.SC_FORBIDDEN;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;

/** Transactions on comments, which are read only by item and by the user whom they rate. */
final class Comments {
    private static final String COMMENTS = "SELECT m.item_id, u.nickname, m.to_user_id, m.rating,"
            + " m.comment FROM comments m JOIN users u ON u.id = m.from_user_id";
    private static final String LATEST = " ORDER BY m.date DESC LIMIT 50";
    private static final String ON_ITEM = COMMENTS + " WHERE m.item_id = ?" + LATEST;
    private static final String ON_USER = COMMENTS + " WHERE m.to_user_id = ?" + LATEST;
    private static final String TOOK_PART = "SELECT id FROM bids WHERE item_id = ? AND user_id = ?"
            + " UNION ALL SELECT id FROM buy_now WHERE item_id = ? AND buyer_id = ? LIMIT 1";
    private static final String INSERT = "INSERT INTO comments"
            + " (item_id, from_user_id, to_user_id, rating, comment, date)"
            + " VALUES (?, ?, ?, ?, ?, NOW())";

    private final Database database;

    Comments(Database database) {
        this.database = database;
    }

    /** Lets a seller and one of the item's bidders or buyers rate each other, once each. */
    public long comment(long itemId, long fromUserId, long toUserId, int rating, String text)
            throws SQLException {
        try (Connection c = database.begin();
                PreparedStatement s =
                        c.prepareStatement(INSERT, Statement.RETURN_GENERATED_KEYS)) {
            long sellerId = Items.lock(c, itemId).sellerId;
            long otherId = fromUserId == sellerId ? toUserId : fromUserId;
            if ((fromUserId != sellerId && toUserId != sellerId)
                    || !tookPart(c, itemId, otherId)) {
                throw new HttpError(SC_FORBIDDEN,
                        "only a seller and a bidder or buyer rate each other");
            }
            s.setLong(1, itemId);
            s.setLong(2, fromUserId);
            s.setLong(3, toUserId);
            s.setInt(4, rating);
            s.setString(5, text);
            s.executeUpdate();
            long commentId = Rows.newId(s);
            c.commit();
            return commentId;
        } catch (SQLException e) {
            if (Database.isDuplicate(e)) {
                throw new HttpError(SC_CONFLICT, "you have already rated this user for this item");
            }
            throw e;
        }
    }

    public List<Comment> getItemComments(long itemId) throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(ON_ITEM)) {
            s.setLong(1, itemId);
            return Rows.list(s.executeQuery(), Comment::new);
        }
    }

    public List<Comment> getUserComments(long userId) throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(ON_USER)) {
            s.setLong(1, userId);
            return Rows.list(s.executeQuery(), Comment::new);
        }
    }

    private static boolean tookPart(Connection c, long itemId, long userId) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(TOOK_PART)) {
            s.setLong(1, itemId);
            s.setLong(2, userId);
            s.setLong(3, itemId);
            s.setLong(4, userId);
            return s.executeQuery().next();
        }
    }
}
