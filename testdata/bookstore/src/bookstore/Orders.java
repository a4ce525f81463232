package bookstore;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import javax.sql.DataSource;

/** Transactions on orders. */
final class Orders extends Dao {
    private static final BigDecimal TAX_RATE = new BigDecimal("0.08");

    // Buyers lock books in the order of their ids, so that they queue instead of deadlocking.
    private static final String LOCK_LINES = "SELECT i_id, i_title, scl_qty AS quantity,"
            + " i_cost AS price FROM shopping_cart_line JOIN item ON i_id = scl_i_id"
            + " WHERE scl_sc_id = ? ORDER BY scl_i_id FOR UPDATE";
    private static final String TAKE_STOCK =
            "UPDATE item SET i_stock = i_stock - ? WHERE i_id = ? AND i_stock >= ?";
    private static final String LOCK_BUYER =
            "SELECT c_addr_id, c_discount FROM customer WHERE c_id = ? FOR UPDATE";
    private static final String INSERT_ORDER = "INSERT INTO orders (o_c_id, o_ship_addr_id,"
            + " o_sub_total, o_tax, o_total, o_date, o_status)"
            + " VALUES (?, ?, ?, ?, ?, NOW(6), 'PENDING')";
    private static final String INSERT_LINE = "INSERT INTO order_line"
            + " (ol_o_id, ol_i_id, ol_qty, ol_price) VALUES (?, ?, ?, ?)";
    private static final String INSERT_PAYMENT = "INSERT INTO cc_xacts"
            + " (cx_o_id, cx_num, cx_xact_amt, cx_xact_date) VALUES (?, ?, ?, NOW())";
    private static final String ADD_PAID =
            "UPDATE customer SET c_ytd_pmt = c_ytd_pmt + ? WHERE c_id = ?";
    private static final String EMPTY_CART = "DELETE FROM shopping_cart_line WHERE scl_sc_id = ?";
    private static final String LAST_ORDER = "SELECT o_id, o_date, o_status, o_total, cx_num"
            + " FROM orders JOIN cc_xacts ON cx_o_id = o_id"
            + " WHERE o_c_id = ? ORDER BY o_date DESC, o_id DESC LIMIT 1";
    private static final String ORDER_LINES = "SELECT i_id, i_title, ol_qty AS quantity,"
            + " ol_price AS price FROM order_line JOIN item ON i_id = ol_i_id"
            + " WHERE ol_o_id = ? ORDER BY ol_i_id";

    Orders(DataSource dataSource) {
        super(dataSource);
    }

    /** Turns the whole cart into a paid order and returns its id, or changes nothing. */
    public long buy(long cartId, long customerId, String cardEnding) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try {
                Carts.touch(c, cartId);
                List<Line> lines = takeFromCart(c, cartId);
                takeStock(c, lines);
                long orderId = placeOrder(c, customerId, Line.sum(lines), cardEnding);
                insertLines(c, orderId, lines);
                c.commit();
                return orderId;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    public Order getLastOrder(long customerId) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(LAST_ORDER)) {
                s.setLong(1, customerId);
                Order order = one(s.executeQuery(), Order::new, "order");
                try (PreparedStatement lines = c.prepareStatement(ORDER_LINES)) {
                    lines.setLong(1, order.id);
                    order.lines.addAll(all(lines.executeQuery(), Line::new));
                }
                c.commit();
                return order;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    private static List<Line> takeFromCart(Connection c, long cartId) throws SQLException {
        try (PreparedStatement select = c.prepareStatement(LOCK_LINES);
                PreparedStatement delete = c.prepareStatement(EMPTY_CART)) {
            select.setLong(1, cartId);
            List<Line> lines = all(select.executeQuery(), Line::new);
            if (lines.isEmpty()) {
                throw Refusal.conflict("the cart is empty");
            }
            delete.setLong(1, cartId);
            delete.executeUpdate();
            return lines;
        }
    }

    private static void takeStock(Connection c, List<Line> lines) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(TAKE_STOCK)) {
            for (Line line : lines) {
                s.setInt(1, line.quantity);
                s.setLong(2, line.itemId);
                s.setInt(3, line.quantity);
                if (s.executeUpdate() == 0) {
                    throw Refusal.conflict("too few copies of book " + line.itemId + " are left");
                }
            }
        }
    }

    private static long placeOrder(Connection c, long customerId, BigDecimal value,
            String cardEnding) throws SQLException {
        long addressId;
        BigDecimal subtotal;
        try (PreparedStatement s = c.prepareStatement(LOCK_BUYER)) {
            s.setLong(1, customerId);
            ResultSet buyer = s.executeQuery();
            if (!buyer.next()) {
                throw Refusal.notFound("customer");
            }
            addressId = buyer.getLong("c_addr_id");
            subtotal = value.subtract(share(value, buyer.getBigDecimal("c_discount")));
        }
        BigDecimal tax = share(subtotal, TAX_RATE);
        BigDecimal total = subtotal.add(tax);
        try (PreparedStatement s =
                c.prepareStatement(INSERT_ORDER, Statement.RETURN_GENERATED_KEYS)) {
            s.setLong(1, customerId);
            s.setLong(2, addressId);
            s.setBigDecimal(3, subtotal);
            s.setBigDecimal(4, tax);
            s.setBigDecimal(5, total);
            s.executeUpdate();
            long orderId = generatedId(s.getGeneratedKeys());
            recordPayment(c, customerId, orderId, total, cardEnding);
            return orderId;
        }
    }

    private static void recordPayment(Connection c, long customerId, long orderId,
            BigDecimal total, String cardEnding) throws SQLException {
        try (PreparedStatement payment = c.prepareStatement(INSERT_PAYMENT);
                PreparedStatement paid = c.prepareStatement(ADD_PAID)) {
            payment.setLong(1, orderId);
            payment.setString(2, cardEnding);
            payment.setBigDecimal(3, total);
            payment.executeUpdate();
            paid.setBigDecimal(1, total);
            paid.setLong(2, customerId);
            paid.executeUpdate();
        }
    }

    private static void insertLines(Connection c, long orderId, List<Line> lines)
            throws SQLException {
        try (PreparedStatement s = c.prepareStatement(INSERT_LINE)) {
            for (Line line : lines) {
                s.setLong(1, orderId);
                s.setLong(2, line.itemId);
                s.setInt(3, line.quantity);
                s.setBigDecimal(4, line.price);
                s.executeUpdate();
            }
        }
    }

    private static BigDecimal share(BigDecimal amount, BigDecimal rate) {
        return amount.multiply(rate).setScale(2, RoundingMode.HALF_UP);
    }
}
