package clients.owned;

import clients.Database;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** Several threads change one row. None of them may get an error. */
public class Contention {
    private static final int THREADS = 4;
    private static final int ROUNDS = 12;

    public void oneRow(int k) throws Exception {
        Items.create(k, 1);
        ExecutorService executor = Executors.newFixedThreadPool(THREADS);
        try {
            List<Future<Object>> results = new ArrayList<>();
            for (int i = 0; i < THREADS * ROUNDS; i++) {
                boolean readFirst = i >= THREADS * ROUNDS / 2;
                results.add(executor.submit(() -> readFirst ? readAndIncrement(k) : increment(k)));
            }
            for (Future<Object> result : results) {
                result.get();
            }
        } finally {
            executor.shutdown();
            executor.awaitTermination(1, TimeUnit.MINUTES);
        }
    }

    private Object increment(int k) throws SQLException {
        try (Connection c = Database.open()) {
            c.setAutoCommit(false);
            updateAndCommit(c, k);
            return null;
        }
    }

    /**
     * The plain read takes no lock on one database, but does under SERIALIZABLE, where these then deadlock.
     * At its default level, MariaDB 11.8 itself would refuse to update a row that has changed since the read.
     */
    private Object readAndIncrement(int k) throws SQLException {
        try (Connection c = Database.open(); PreparedStatement read = c.prepareStatement("SELECT words FROM owned_item WHERE k = ? AND n = 1")) {
            int usual = c.getTransactionIsolation();
            c.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
            c.setAutoCommit(false);
            read.setInt(1, k);
            read.execute();
            updateAndCommit(c, k);
            c.setTransactionIsolation(usual);
            return null;
        }
    }

    private static void updateAndCommit(Connection c, int k) throws SQLException {
        try (PreparedStatement update = c.prepareStatement("UPDATE owned_item SET hits = hits + 1 WHERE k = ? AND n = 1")) {
            update.setInt(1, k);
            update.execute();
            c.commit();
        }
    }
}
