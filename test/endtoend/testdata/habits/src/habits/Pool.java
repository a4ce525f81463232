package habits;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.Deque;

/** A home-made pool that never rolls back, under its class's monitor. */
final class Pool {
    static final ThreadLocal<Connection> CONTAINER = new ThreadLocal<>();
    static String url;
    private static final Deque<Connection> IDLE = new ArrayDeque<>();

    static synchronized Connection take() throws SQLException {
        if (!IDLE.isEmpty()) {
            return IDLE.pop();
        }
        Connection c = DriverManager.getConnection(url);
        c.setAutoCommit(false);
        return c;
    }

    static synchronized void give(Connection c) {
        IDLE.push(c);
    }

    /** Holds the monitor that every other transaction needs. */
    static synchronized void stamp() throws SQLException {
        Connection c = take();
        Desk.next(c, "stamp");
        c.commit();
        give(c);
    }
}
