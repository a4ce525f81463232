package shop;

import java.sql.*;

/** A new local transaction, which passes. */
public class Extra {
    private final Connection db;

    public Extra(Connection db) {
        this.db = db;
    }

    public String hasTag(String label) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT 1 FROM tag WHERE label = ?")) {
            s.setString(1, label);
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
