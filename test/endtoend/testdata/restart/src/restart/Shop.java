package restart;

import java.io.ByteArrayInputStream;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import javax.sql.DataSource;

/** Transactions that reach their first statement in different ways. Each line's data is the low byte of its number. */
final class Shop {
    private static final String ADD = "INSERT INTO line VALUES (?, ?, ?, @@time_zone)";

    static DataSource pool;

    /** It is global, so it takes the token before it borrows a connection. */
    static void sell() throws SQLException {
        try (Connection c = pool.getConnection(); Statement s = c.createStatement()) {
            c.setAutoCommit(false);
            ResultSet next = s.executeQuery("SELECT COALESCE(MAX(id), 0) + 1 FROM sale");
            next.next();
            s.executeUpdate("INSERT INTO sale VALUES (" + next.getInt(1) + ")");
            c.commit();
            c.setAutoCommit(true);
        }
    }

    /** The batch may be complete before the gateway hears of the operation. */
    static void addTwo(int cart, int n) throws SQLException {
        try (Connection c = pool.getConnection(); PreparedStatement s = c.prepareStatement(ADD)) {
            s.setInt(1, cart);
            for (int i = n; i < n + 2; i++) {
                s.setInt(2, i);
                s.setBytes(3, new byte[] {(byte) i});
                s.addBatch();
            }
            s.executeBatch();
        }
    }

    /** Its caller has begun the transaction, and commits it. */
    @Transactional
    static void addStream(Connection c, int cart, int n) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(ADD)) {
            s.setInt(1, cart);
            s.setInt(2, n);
            s.setBinaryStream(3, new ByteArrayInputStream(new byte[] {(byte) n}));
            s.executeUpdate();
        }
    }

    static int count(int cart) throws SQLException {
        try (Connection c = pool.getConnection(); PreparedStatement s = c.prepareStatement("SELECT COUNT(*) FROM line WHERE cart = ?")) {
            s.setInt(1, cart);
            ResultSet rows = s.executeQuery();
            rows.next();
            return rows.getInt(1);
        }
    }
}
