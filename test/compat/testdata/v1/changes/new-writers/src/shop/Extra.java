package shop;

import java.sql.*;

/** A new global and a new local/global transaction. */
public class Extra {
    private final Connection db;

    public Extra(Connection db) {
        this.db = db;
    }

    public void raisePrices() throws SQLException {
        try (PreparedStatement s = db.prepareStatement("UPDATE item SET price = price + 1")) {
            s.executeUpdate();
        }
        db.commit();
    }

    public void refund(long payer, long payee) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO payment (payer, payee, broker) VALUES (?, ?, 0)")) {
            s.setLong(1, payee);
            s.setLong(2, payer);
            s.executeUpdate();
        }
        db.commit();
    }

    /** Commits, and returns the first cell of a result. */
    private String finish(ResultSet rows) throws SQLException {
        String cell = rows.next() ? rows.getString(1) : null;
        db.commit();
        return cell;
    }
}
