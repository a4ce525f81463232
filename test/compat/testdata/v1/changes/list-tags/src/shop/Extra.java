package shop;

import java.sql.*;

/** A reader that makes a local writer global, and misses its rows. */
public class Extra {
    private final Connection db;

    public Extra(Connection db) {
        this.db = db;
    }

    public String lastColour() throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT MAX(colour) FROM tag")) {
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
