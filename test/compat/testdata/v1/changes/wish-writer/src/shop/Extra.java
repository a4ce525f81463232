package shop;

import java.sql.*;

/** The shop once had this writer, whose rows are still where it placed them. */
public class Extra {
    private final Connection db;

    public Extra(Connection db) {
        this.db = db;
    }

    public void addWish(int owner, int item) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO wish (owner, item) VALUES (?, ?)")) {
            s.setInt(1, owner);
            s.setInt(2, item);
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
