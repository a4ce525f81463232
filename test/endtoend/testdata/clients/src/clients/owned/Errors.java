package clients.owned;

import clients.Database;
import clients.Report;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;

/** The database's errors, with their classes, codes, states and messages. */
public class Errors {
    public void underAutocommit(int k) throws SQLException {
        try (Connection c = Database.open()) {
            provoke(c, k);
        }
    }

    /** Each error undoes only its statement. */
    public void inATransaction(int k) throws SQLException {
        try (Connection c = Database.open()) {
            c.setAutoCommit(false);
            provoke(c, k);
            c.commit();
        }
    }

    private static void provoke(Connection c, int k) throws SQLException {
        try (Statement s = c.createStatement(); PreparedStatement update = c.prepareStatement("UPDATE owned_item SET words = ?, hits = ? WHERE k = ?")) {
            Report.failure("check", () -> Items.insert(c, k, -1));
            Items.insert(c, k, 1);
            Report.failure("duplicate", () -> Items.insert(c, k, 1));
            Report.failure("no parent", () -> s.executeUpdate("INSERT INTO owned_part VALUES (" + k + ", 2, 1)"));
            s.executeUpdate("INSERT INTO owned_part VALUES (" + k + ", 1, 1)");
            update.setInt(3, k);
            Report.refused("unbound", update);
            update.setString(1, "more than twenty characters");
            update.setInt(2, 1);
            Report.refused("too long", update);
            update.setString(1, "short");
            update.setLong(2, Long.MAX_VALUE);
            Report.refused("out of range", update);
            update.setNull(2, Types.INTEGER);
            Report.refused("null", update);
            Items.insert(c, k, 2);
            Report.failure("two rows", () -> s.executeQuery("SELECT (SELECT n FROM owned_item WHERE k = " + k + ")"));
            Report.failure("amid the rows", () -> Report.rows(s.executeQuery("SELECT n * 9223372036854775807 FROM owned_item WHERE k = " + k + " ORDER BY n")));
            s.executeUpdate("DELETE FROM owned_item WHERE k = " + k + " AND n = 1");
            Report.expect("cascaded", Report.rows(s.executeQuery("SELECT COUNT(*) FROM owned_part WHERE k = " + k)), "(0)");
        }
    }
}
