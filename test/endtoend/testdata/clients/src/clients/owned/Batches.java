package clients.owned;

import clients.Database;
import clients.Report;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;

/** JDBC's batches, which a driver sends one by one, rewrites, or sends in bulk. */
public class Batches {
    public void inserts(int k) throws SQLException {
        try (Connection c = Database.open(); Statement query = c.createStatement();
                PreparedStatement s = c.prepareStatement(Items.INSERT, Statement.RETURN_GENERATED_KEYS)) {
            for (int n = 1; n <= 5; n++) {
                s.setInt(1, k);
                s.setInt(2, n);
                s.addBatch();
            }
            Report.say("counts", Arrays.toString(s.executeBatch()));
            String generated = Report.rows(s.getGeneratedKeys());
            Report.say("keys are the stored ones", generated.equals(Report.rows(query.executeQuery("SELECT id FROM owned_item WHERE k = " + k + " ORDER BY n"))));
            Report.expect("empty", Arrays.toString(s.executeBatch()), "[]");
        }
    }

    public void updates(int k) throws SQLException {
        try (Connection c = Database.open(); PreparedStatement s = c.prepareStatement("UPDATE owned_item SET words = ? WHERE k = ? AND n < ?")) {
            c.setAutoCommit(false);
            Items.insert(c, k, 1);
            Items.insert(c, k, 2);
            for (int n = 1; n <= 5; n++) {
                s.setString(1, n == 3 ? null : "a;'" + n);
                s.setInt(2, k);
                s.setInt(3, n);
                s.addBatch();
            }
            Report.say("counts", Arrays.toString(s.executeLargeBatch()));
            c.commit();
        }
    }

    public void texts(int k) throws SQLException {
        try (Connection c = Database.open(); Statement s = c.createStatement()) {
            for (int n = 1; n <= 4; n++) {
                s.addBatch("INSERT INTO owned_item (k, n) VALUES (" + k + ", " + n + ")");
            }
            s.addBatch("UPDATE owned_item SET hits = 1 WHERE k = " + k + " AND n > 1");
            s.addBatch("DELETE FROM owned_item WHERE k = " + k + " AND n = 4");
            Report.expect("counts", Arrays.toString(s.executeBatch()), "[1, 1, 1, 1, 3, 1]");
        }
    }

    public void duplicate(int k) throws SQLException {
        try (Connection c = Database.open(); Statement cleaner = c.createStatement(); PreparedStatement s = c.prepareStatement(Items.INSERT)) {
            for (int n : new int[] {1, 2, 1, 3}) {
                s.setInt(1, k);
                s.setInt(2, n);
                s.addBatch();
            }
            Report.failure("batch", () -> s.executeBatch());
            Report.say("left", Items.list(c, k));
            // Which rows are left is an intended difference, and the comparison of the tables allows for none.
            cleaner.executeUpdate("DELETE FROM owned_item WHERE k = " + k);
        }
    }

    public void duplicateRolledBack(int k) throws SQLException {
        try (Connection c = Database.open(); Statement s = c.createStatement()) {
            c.setAutoCommit(false);
            for (int n : new int[] {1, 2, 3, 1, 4, 5}) {
                s.addBatch("INSERT INTO owned_item (k, n) VALUES (" + k + ", " + n + ")");
            }
            Report.failure("batch", () -> s.executeBatch());
            Report.say("before the rollback", Items.list(c, k));
            c.rollback();
        }
    }
}
