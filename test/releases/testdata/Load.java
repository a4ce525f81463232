package shop;

import java.lang.reflect.InvocationTargetException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Runs the shop through each URL until SIGTERM. The arguments are the first marker to use, and the URLs.
 * Each attempt is a line on stderr: the client, the kind of operation, its row or marker, and "ok" or the error.
 */
public class Load {
    private static final int ROWS = 6;
    private static final AtomicInteger MARKERS = new AtomicInteger();
    private static volatile boolean stopping;

    private final int client;
    private final String url;
    private final Random random = new Random();
    /** What this client knows each counter to be at least. */
    private final long[] views = new long[ROWS], counts = new long[ROWS];
    private Connection db;

    private interface Operation {
        void run() throws Exception;
    }

    private Load(int client, String url) {
        this.client = client;
        this.url = url;
    }

    public static void main(String[] args) throws Exception {
        Class.forName("elia.shim.Driver");
        MARKERS.set(Integer.parseInt(args[0]));
        List<Thread> clients = new ArrayList<>();
        for (int i = 1; i < args.length; i++) {
            clients.add(new Thread(new Load(i - 1, args[i])::run));
        }
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            stopping = true;
            for (Thread thread : clients) {
                try {
                    thread.join();
                } catch (InterruptedException e) {
                    return;
                }
            }
        }));
        clients.forEach(Thread::start);
    }

    private void run() {
        boolean hasCounters = Load.class.getResource("Counters.class") != null;
        while (!stopping) {
            for (int i = 0; i < 3; i++) {
                int row = random.nextInt(ROWS);
                attempt("view", row, () -> {
                    new Shop(db).view(row);
                    views[row]++;
                });
                attempt("read", row, () -> see(views, row, Long.parseLong(new Shop(db).views(row))));
                if (hasCounters) {
                    attempt("count", row, () -> {
                        counters("count", row);
                        counts[row]++;
                    });
                    attempt("read", row, () -> see(counts, row, (Long) counters("counted", row)));
                }
            }
            int marker = MARKERS.incrementAndGet();
            // The audit works the payer and the payee out from the marker in the same way.
            attempt("pay", marker, () -> new Shop(db).pay(marker % 3, marker / 3 % 3, marker));
            attempt("add", marker, () -> new Shop(db).addItem(marker, 1));
        }
    }

    private void see(long[] known, int row, long value) {
        if (value < known[row]) {
            System.err.println("attempt " + client + " stale " + row + " ok");
        }
        known[row] = value;
    }

    /** Calls the class that only the newer build has. */
    private Object counters(String method, int row) throws Exception {
        Class<?> type = Class.forName("shop.Counters");
        try {
            return type.getMethod(method, int.class).invoke(type.getConstructor(Connection.class).newInstance(db), row);
        } catch (InvocationTargetException e) {
            throw (Exception) e.getCause();
        }
    }

    private void attempt(String kind, int subject, Operation operation) {
        String outcome = "ok";
        try {
            if (db == null) {
                String wanted = kind;
                kind = "connect";
                db = DriverManager.getConnection(url);
                db.setAutoCommit(false);
                kind = wanted;
            }
            operation.run();
        } catch (Exception e) {
            outcome = (e instanceof SQLException ? ((SQLException) e).getErrorCode() : 0) + " " + e.toString().replace('\n', ' ');
            disconnect();
        }
        System.err.println("attempt " + client + " " + kind + " " + subject + " " + outcome);
    }

    private void disconnect() {
        try (Connection broken = db) {
            db = null;
            Thread.sleep(50);
        } catch (SQLException | InterruptedException e) {
            // It is of no further use either way.
        }
    }
}
