package shop;

import java.sql.*;

/** What the next release adds to the shop: a writer that places a further column, and its reader. */
public class Counters {
    private final Connection db;

    public Counters(Connection db) {
        this.db = db;
    }

    public void count(int sample) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("UPDATE sample SET unsigned_value = unsigned_value + 1 WHERE id = ?")) {
            s.setInt(1, sample);
            s.executeUpdate();
        }
        db.commit();
    }

    public long counted(int sample) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT unsigned_value FROM sample WHERE id = ?")) {
            s.setInt(1, sample);
            ResultSet rows = s.executeQuery();
            long count = rows.next() ? rows.getLong(1) : -1;
            db.commit();
            return count;
        }
    }
}
