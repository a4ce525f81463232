package clients.owned;

import clients.Database;
import clients.Report;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Statements that are ended from outside. The connection must stay usable. */
public class Waits {
    public void timeout(int k) throws SQLException {
        try (Connection c = Database.open(); PreparedStatement s = c.prepareStatement("SELECT n FROM owned_item WHERE k = ? AND SLEEP(30) = 0")) {
            c.setAutoCommit(false);
            Items.insert(c, k, 1);
            s.setInt(1, k);
            s.setQueryTimeout(1);
            Report.refused("query", s);
            Items.insert(c, k, 2);
            c.commit();
        }
    }

    public void cancel(int k) throws Exception {
        try (Connection c = Database.open(); Statement s = c.createStatement()) {
            Items.insert(c, k, 1);
            CountDownLatch ended = new CountDownLatch(1);
            Thread canceller = canceller(s, ended);
            try {
                Report.expect("rows", Report.rows(s.executeQuery("SELECT n FROM owned_item WHERE k = " + k + " AND SLEEP(30) = 0")), "");
            } catch (SQLException e) {
                // MySQL Connector/J throws an error of its own if the reply to its KILL comes before the query's.
                Report.expect("cancelled", e.getErrorCode() == 1317 || e.getClass().getName().endsWith("CancelledException"), "true");
            } finally {
                ended.countDown();
            }
            canceller.join();
            Items.insert(c, k, 2);
        }
    }

    /** A cancel that comes before the statement does nothing, so it is repeated. */
    private static Thread canceller(Statement s, CountDownLatch ended) {
        Thread thread = new Thread(() -> {
            try {
                while (!ended.await(500, TimeUnit.MILLISECONDS)) {
                    s.cancel();
                }
            } catch (InterruptedException | SQLException e) {
                Report.say("could not cancel", e);
            }
        });
        thread.start();
        return thread;
    }

    public void lock(int k) throws SQLException {
        try (Connection holder = Database.open(); Connection c = Database.open(); Statement s = c.createStatement()) {
            holder.setAutoCommit(false);
            Items.insert(holder, k, 1);
            c.setAutoCommit(false);
            Report.failure("NOWAIT", () -> s.executeQuery("SELECT n FROM owned_item WHERE k = " + k + " FOR UPDATE NOWAIT"));
            c.rollback();
            Report.expect("SKIP LOCKED", Report.rows(s.executeQuery("SELECT n FROM owned_item WHERE k = " + k + " AND n = 1 FOR UPDATE SKIP LOCKED")), "");
            c.rollback();
            s.execute("SET innodb_lock_wait_timeout = 1");
            Report.failure("a wait", () -> Items.insert(c, k, 1));
            c.rollback();
            s.execute("SET innodb_lock_wait_timeout = DEFAULT");
            holder.commit();
        }
    }
}
