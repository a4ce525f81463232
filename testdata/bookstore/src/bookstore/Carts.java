package bookstore;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import javax.sql.DataSource;

/** Transactions on carts. Every statement on a cart names its id, which keeps them local. */
final class Carts extends Dao {
    static final int MAX_COPIES = 99;

    private static final String CREATE = "INSERT INTO shopping_cart (sc_time) VALUES (NOW(6))";
    private static final String TOUCH = "UPDATE shopping_cart SET sc_time = NOW(6) WHERE sc_id = ?";
    private static final String BOOK = "SELECT i_id FROM item WHERE i_id = ?";
    private static final String LINES = "SELECT i_id, i_title, scl_qty AS quantity, i_cost AS price"
            + " FROM shopping_cart_line JOIN item ON i_id = scl_i_id"
            + " WHERE scl_sc_id = ? ORDER BY scl_i_id";
    private static final String ADD = "INSERT INTO shopping_cart_line"
            + " (scl_sc_id, scl_i_id, scl_qty) VALUES (?, ?, ?)"
            + " ON DUPLICATE KEY UPDATE scl_qty = LEAST(scl_qty + ?, ?)";
    private static final String SET_QUANTITY =
            "UPDATE shopping_cart_line SET scl_qty = ? WHERE scl_sc_id = ? AND scl_i_id = ?";
    private static final String REMOVE =
            "DELETE FROM shopping_cart_line WHERE scl_sc_id = ? AND scl_i_id = ?";

    Carts(DataSource dataSource) {
        super(dataSource);
    }

    /** Returns the new cart's id. */
    public long createCart() throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s =
                    c.prepareStatement(CREATE, Statement.RETURN_GENERATED_KEYS)) {
                s.executeUpdate();
                long cartId = generatedId(s.getGeneratedKeys());
                c.commit();
                return cartId;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    public List<Line> getCart(long cartId) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(LINES)) {
                s.setLong(1, cartId);
                List<Line> lines = all(s.executeQuery(), Line::new);
                c.commit();
                return lines;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    /** Adds copies, up to MAX_COPIES. It reserves nothing: buying checks the stock. */
    public void addItem(long cartId, long itemId, int quantity) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(ADD)) {
                touch(c, cartId);
                requireBook(c, itemId);
                s.setLong(1, cartId);
                s.setLong(2, itemId);
                s.setInt(3, quantity);
                s.setInt(4, quantity);
                s.setInt(5, MAX_COPIES);
                s.executeUpdate();
                c.commit();
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    /** Changes a line of the cart. Zero removes it. */
    public void setQuantity(long cartId, long itemId, int quantity) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try {
                touch(c, cartId);
                int found = quantity == 0
                        ? removeLine(c, cartId, itemId) : updateLine(c, cartId, itemId, quantity);
                if (found == 0) {
                    throw Refusal.notFound("book in the cart");
                }
                c.commit();
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    /** Marks the cart as in use. The row's lock makes writers of one cart take turns. */
    static void touch(Connection c, long cartId) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(TOUCH)) {
            s.setLong(1, cartId);
            if (s.executeUpdate() == 0) {
                throw Refusal.notFound("cart");
            }
        }
    }

    private static void requireBook(Connection c, long itemId) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(BOOK)) {
            s.setLong(1, itemId);
            if (!s.executeQuery().next()) {
                throw Refusal.notFound("book");
            }
        }
    }

    private static int updateLine(Connection c, long cartId, long itemId, int quantity)
            throws SQLException {
        try (PreparedStatement s = c.prepareStatement(SET_QUANTITY)) {
            s.setInt(1, quantity);
            s.setLong(2, cartId);
            s.setLong(3, itemId);
            return s.executeUpdate();
        }
    }

    private static int removeLine(Connection c, long cartId, long itemId) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(REMOVE)) {
            s.setLong(1, cartId);
            s.setLong(2, itemId);
            return s.executeUpdate();
        }
    }
}
