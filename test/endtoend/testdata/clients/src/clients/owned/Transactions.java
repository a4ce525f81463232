package clients.owned;

import clients.Database;
import clients.Report;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;

/** Transactions that the application controls through JDBC. */
public class Transactions {
    public void savepoints(int k) throws SQLException {
        try (Connection c = Database.open()) {
            c.setAutoCommit(false);
            Savepoint start = c.setSavepoint();
            Items.insert(c, k, 1);
            c.rollback(start);
            Items.insert(c, k, 2);
            Savepoint named = c.setSavepoint("second item");
            Items.insert(c, k, 3);
            Savepoint inner = c.setSavepoint("inner");
            Items.insert(c, k, 4);
            c.rollback(named);
            Report.expect("left", Items.list(c, k), "(2, null, 0)");
            Report.outcome("a savepoint that is gone", () -> c.rollback(inner));
            c.releaseSavepoint(named);
            Items.insert(c, k, 5);
            c.commit();
        }
    }

    public void autocommit(int k) throws SQLException {
        try (Connection c = Database.open(); Statement s = c.createStatement()) {
            Report.outcome("a commit with no transaction", () -> c.commit());
            Report.expect("on", Report.rows(s.executeQuery("SELECT @@autocommit + 0")), "(1)");
            c.setAutoCommit(false);
            Report.expect("off", c.getAutoCommit() + Report.rows(s.executeQuery("SELECT @@autocommit + 0")), "false(0)");
            Items.insert(c, k, 1);
            c.rollback();
            Items.insert(c, k, 2);
            c.setAutoCommit(true);
            Items.insert(c, k, 3);
        }
    }

    public void readOnly(int k) throws SQLException {
        try (Connection c = Database.open()) {
            c.setReadOnly(true);
            Report.say("set", c.isReadOnly());
            Report.outcome("a write", () -> Items.insert(c, k, 1));
            c.setReadOnly(false);
            Report.expect("reset", c.isReadOnly(), "false");
            Items.insert(c, k, 2);
            try (Statement s = c.createStatement()) {
                s.execute("START TRANSACTION READ ONLY");
                Report.failure("a write in a read-only transaction", () -> Items.insert(c, k, 3));
                s.execute("COMMIT");
            }
            Items.insert(c, k, 4);
        }
    }

    public void isolation(int k) throws SQLException {
        try (Connection c = Database.open()) {
            int usual = c.getTransactionIsolation();
            Report.say("usual level", usual);
            c.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
            Report.say("chosen level", c.getTransactionIsolation());
            c.setAutoCommit(false);
            Items.insert(c, k, 1);
            c.commit();
            c.setTransactionIsolation(usual);
        }
    }
}
