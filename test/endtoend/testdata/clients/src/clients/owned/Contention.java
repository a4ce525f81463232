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
    private static final int ROUNDS = 10;

    public void oneRow(int k) throws Exception {
        Items.create(k, 1);
        ExecutorService executor = Executors.newFixedThreadPool(THREADS);
        try {
            List<Future<Object>> results = new ArrayList<>();
            for (int i = 0; i < THREADS * ROUNDS; i++) {
                results.add(executor.submit(() -> increment(k)));
            }
            for (Future<Object> result : results) {
                result.get();
            }
        } finally {
            executor.shutdown();
            executor.awaitTermination(1, TimeUnit.MINUTES);
        }
    }

    /** The plain read takes no lock on one database, but does under SERIALIZABLE, where these then deadlock. */
    private Object increment(int k) throws SQLException {
        try (Connection c = Database.open(); PreparedStatement read = c.prepareStatement("SELECT words FROM owned_item WHERE k = ? AND n = 1");
                PreparedStatement update = c.prepareStatement("UPDATE owned_item SET hits = hits + 1 WHERE k = ? AND n = 1")) {
            c.setAutoCommit(false);
            read.setInt(1, k);
            read.execute();
            update.setInt(1, k);
            update.execute();
            c.commit();
            return null;
        }
    }
}
