package restart;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;

/** Runs the shop until its input ends, and prints how many rounds succeeded and how many failed. */
public final class Main {
    /** There are more threads than connections, so the token's holder has to wait for one. */
    private static final int THREADS = 6;
    private static final int CONNECTIONS = 3;
    private static final AtomicInteger ROUNDS = new AtomicInteger();
    private static final AtomicInteger FAILURES = new AtomicInteger();
    private static volatile boolean over;

    /** Arguments: the URL, the pool, and the first cart. */
    public static void main(String[] args) throws Exception {
        Shop.pool = pool(args[0], args[1].equals("hikari"));
        // These two lie idle through every restart.
        Connection idle = Shop.pool.getConnection();
        Connection forgetful = Shop.pool.getConnection();
        int first = Integer.parseInt(args[2]);
        idle.setAutoCommit(false);
        forgetful.setAutoCommit(false);
        call(Shop.class, "addStream", forgetful, first, -1);
        try {
            call(Shop.class, "addStream", forgetful, first, -2);
        } catch (InvocationTargetException expected) {
            // A second operation before the commit has rolled the first back.
        }

        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < THREADS; i++) {
            int cart = first + i;
            threads.add(new Thread(() -> shop(cart)));
        }
        threads.forEach(Thread::start);
        System.in.read();
        over = true;
        for (Thread thread : threads) {
            thread.join();
        }

        call(Shop.class, "addStream", idle, first, -3);
        idle.commit();
        try {
            forgetful.commit();
            throw new AssertionError("writes that were rolled back were reported as committed");
        } catch (SQLException expected) {
            System.out.println(ROUNDS + " " + FAILURES);
        }
        System.exit(0);
    }

    private static void shop(int cart) {
        for (int n = 0; !over; n += 3) {
            try {
                call(Shop.class, "addTwo", cart, n);
                try (Connection c = Shop.pool.getConnection()) {
                    c.setAutoCommit(false);
                    call(Shop.class, "addStream", c, cart, n + 2);
                    c.commit();
                    c.setAutoCommit(true);
                }
                call(Shop.class, "sell");
                if (!call(Shop.class, "count", cart).equals(n + 3)) {
                    throw new IllegalStateException("cart " + cart + " does not have " + (n + 3) + " lines");
                }
                ROUNDS.incrementAndGet();
            } catch (Exception e) {
                FAILURES.incrementAndGet();
                e.printStackTrace();
                return;
            }
        }
    }

    /** Tomcat's pool does not test a connection before it lends it, and HikariCP only one that has been idle. */
    private static DataSource pool(String url, boolean hikari) throws Exception {
        Class<?> type = Class.forName(hikari ? "com.zaxxer.hikari.HikariDataSource" : "org.apache.tomcat.jdbc.pool.DataSource");
        Object pool = type.getConstructor().newInstance();
        type.getMethod("setDriverClassName", String.class).invoke(pool, "elia.shim.Driver");
        type.getMethod(hikari ? "setJdbcUrl" : "setUrl", String.class).invoke(pool, url);
        type.getMethod(hikari ? "setConnectionInitSql" : "setInitSQL", String.class).invoke(pool, "SET @before = @@time_zone, time_zone = '+05:00'");
        for (String size : hikari ? new String[] {"setMaximumPoolSize"} : new String[] {"setInitialSize", "setMinIdle", "setMaxIdle", "setMaxActive"}) {
            type.getMethod(size, int.class).invoke(pool, CONNECTIONS + 2);
        }
        return (DataSource) pool;
    }

    private static Object call(Class<?> type, String name, Object... arguments) throws Exception {
        for (Method method : type.getDeclaredMethods()) {
            if (method.getName().equals(name)) {
                return method.invoke(null, arguments);
            }
        }
        throw new NoSuchMethodException(name);
    }
}
