package shop;

import java.sql.*;

/** A reader that reaches the drafts, from which the other reader of all authors keeps apart. */
public class Extra {
    private final Connection db;

    public Extra(Connection db) {
        this.db = db;
    }

    public String lastReview() throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT MAX(body) FROM review")) {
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
