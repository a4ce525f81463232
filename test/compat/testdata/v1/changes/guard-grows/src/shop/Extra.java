package shop;

import java.sql.*;

/** A reader by a third input of Shop.pay, whose guard must then take that in too. */
public class Extra {
    private final Connection db;

    public Extra(Connection db) {
        this.db = db;
    }

    public String brokered(long broker) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT COUNT(*) FROM payment WHERE broker = ?")) {
            s.setLong(1, broker);
            return finish(s.executeQuery());
        }
    }

    /** Commits, and returns the first cell of a result. */
    private String finish(ResultSet rows) throws SQLException {
        String cell = rows.next() ? rows.getString(1) : null;
        db.commit();
        return cell;
    }
}
