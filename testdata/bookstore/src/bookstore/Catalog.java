package bookstore;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import javax.sql.DataSource;

/**
 * Transactions on books. Lists run in autocommit mode, where InnoDB reads a snapshot. Otherwise
 * they would lock books in no fixed order, and deadlock with the buyers.
 */
final class Catalog extends Dao {
    private static final int RELATED_BOOKS = 5;

    private static final String SUMMARIES =
            "SELECT i_id, i_title, a_fname, a_lname FROM item JOIN author ON a_id = i_a_id";
    private static final String BY_TITLE_ORDER = " ORDER BY i_title, i_id LIMIT 50";
    private static final String BY_SUBJECT = SUMMARIES + " WHERE i_subject = ?" + BY_TITLE_ORDER;
    private static final String BY_TITLE =
            SUMMARIES + " WHERE i_title LIKE ? ESCAPE '!'" + BY_TITLE_ORDER;
    private static final String BY_AUTHOR =
            SUMMARIES + " WHERE a_lname LIKE ? ESCAPE '!'" + BY_TITLE_ORDER;
    private static final String NEWEST =
            SUMMARIES + " WHERE i_subject = ? ORDER BY i_pub_date DESC, i_id LIMIT 50";
    private static final String BEST_SELLERS = SUMMARIES
            + " JOIN order_line ON ol_i_id = i_id"
            + " JOIN (SELECT o_id FROM orders ORDER BY o_date DESC LIMIT 3333) recent"
            + " ON recent.o_id = ol_o_id WHERE i_subject = ?"
            + " GROUP BY i_id, i_title, a_fname, a_lname ORDER BY SUM(ol_qty) DESC, i_id LIMIT 50";
    private static final String RELATED = "SELECT r.i_id, r.i_title, a_fname, a_lname"
            + " FROM item b JOIN item r ON r.i_id IN"
            + " (b.i_related1, b.i_related2, b.i_related3, b.i_related4, b.i_related5)"
            + " JOIN author ON a_id = r.i_a_id WHERE b.i_id = ? ORDER BY r.i_id";
    private static final String BOOK = "SELECT i_id, i_title, a_fname, a_lname, i_subject,"
            + " i_publisher, i_pub_date, i_isbn, i_desc, i_image, i_srp, i_cost, i_stock"
            + " FROM item JOIN author ON a_id = i_a_id WHERE i_id = ?";
    private static final String UPDATE_BOOK = "UPDATE item SET i_cost = ?, i_image = ?,"
            + " i_pub_date = CURDATE(), i_stock = i_stock + ?, i_received = i_received + ?"
            + " WHERE i_id = ?";
    private static final String BOUGHT_WITH = "SELECT other.ol_i_id FROM order_line own"
            + " JOIN order_line other ON other.ol_o_id = own.ol_o_id"
            + " WHERE own.ol_i_id = ? AND other.ol_i_id <> own.ol_i_id"
            + " GROUP BY other.ol_i_id ORDER BY SUM(other.ol_qty) DESC, other.ol_i_id LIMIT 5";
    private static final String SET_RELATED = "UPDATE item SET i_related1 = ?, i_related2 = ?,"
            + " i_related3 = ?, i_related4 = ?, i_related5 = ? WHERE i_id = ?";

    Catalog(DataSource dataSource) {
        super(dataSource);
    }

    public Book getBook(long itemId) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(BOOK)) {
                s.setLong(1, itemId);
                Book book = one(s.executeQuery(), Book::new, "book");
                c.commit();
                return book;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    public List<Book.Summary> getRelated(long itemId) throws SQLException {
        try (Connection c = dataSource.getConnection();
                PreparedStatement s = c.prepareStatement(RELATED)) {
            c.setAutoCommit(true);
            s.setLong(1, itemId);
            return all(s.executeQuery(), Book.Summary::new);
        }
    }

    public List<Book.Summary> searchBySubject(String subject) throws SQLException {
        return summaries(BY_SUBJECT, subject);
    }

    public List<Book.Summary> searchByTitle(String prefix) throws SQLException {
        return summaries(BY_TITLE, startingWith(prefix));
    }

    public List<Book.Summary> searchByAuthor(String prefix) throws SQLException {
        return summaries(BY_AUTHOR, startingWith(prefix));
    }

    public List<Book.Summary> getNewest(String subject) throws SQLException {
        return summaries(NEWEST, subject);
    }

    public List<Book.Summary> getBestSellers(String subject) throws SQLException {
        return summaries(BEST_SELLERS, subject);
    }

    /** Reissues a book and takes in a delivery, which i_received records. */
    public void updateBook(long itemId, BigDecimal price, String image, int delivered)
            throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(UPDATE_BOOK)) {
                s.setBigDecimal(1, price);
                s.setString(2, image);
                s.setInt(3, delivered);
                s.setInt(4, delivered);
                s.setLong(5, itemId);
                if (s.executeUpdate() == 0) {
                    throw Refusal.notFound("book");
                }
                refreshRelated(c, itemId);
                c.commit();
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    private List<Book.Summary> summaries(String sql, String text) throws SQLException {
        try (Connection c = dataSource.getConnection();
                PreparedStatement s = c.prepareStatement(sql)) {
            c.setAutoCommit(true);
            s.setString(1, text);
            return all(s.executeQuery(), Book.Summary::new);
        }
    }

    private static void refreshRelated(Connection c, long itemId) throws SQLException {
        List<Long> related;
        try (PreparedStatement s = c.prepareStatement(BOUGHT_WITH)) {
            s.setLong(1, itemId);
            related = all(s.executeQuery(), row -> row.getLong("ol_i_id"));
        }
        if (related.size() < RELATED_BOOKS) {
            return; // Too few sales to improve on the present choice.
        }
        try (PreparedStatement s = c.prepareStatement(SET_RELATED)) {
            s.setLong(1, related.get(0));
            s.setLong(2, related.get(1));
            s.setLong(3, related.get(2));
            s.setLong(4, related.get(3));
            s.setLong(5, related.get(4));
            s.setLong(6, itemId);
            s.executeUpdate();
        }
    }

    private static String startingWith(String prefix) {
        return prefix.replaceAll("[!%_]", "!$0") + "%";
    }
}
