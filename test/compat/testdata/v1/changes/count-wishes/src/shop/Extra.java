package shop;

import java.sql.*;

/** A reader that misses the rows that a removed writer left behind. */
public class Extra {
    private final Connection db;

    public Extra(Connection db) {
        this.db = db;
    }

    public String countWishes() throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT COUNT(*) FROM wish")) {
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
