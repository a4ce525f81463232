package clients.owned;

import clients.Database;
import clients.Report;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;

/** The statements that many checks need. */
public class Items {
    static final String INSERT = "INSERT INTO owned_item (k, n) VALUES (?, ?)";

    public void show(int k) throws SQLException {
        try (Connection c = Database.open()) {
            Report.say("stored", list(c, k));
        }
    }

    public int remove(int k) throws SQLException {
        try (Connection c = Database.open(); Statement s = c.createStatement()) {
            return s.executeUpdate("DELETE FROM owned_item WHERE k = " + k);
        }
    }

    static String list(Connection c, int k) throws SQLException {
        try (PreparedStatement s = c.prepareStatement("SELECT n, words, hits FROM owned_item WHERE k = ? ORDER BY n")) {
            s.setInt(1, k);
            return Report.rows(s.executeQuery());
        }
    }

    static void insert(Connection c, int k, int n) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(INSERT)) {
            s.setInt(1, k);
            s.setInt(2, n);
            s.executeUpdate();
        }
    }

    static void create(int k, int n) throws SQLException {
        try (Connection c = Database.open()) {
            insert(c, k, n);
        }
    }
}
