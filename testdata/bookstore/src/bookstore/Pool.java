package bookstore;

import java.io.PrintWriter;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLTransientConnectionException;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.logging.Level;
import java.util.logging.Logger;
import javax.sql.DataSource;

/**
 * A bounded pool of SERIALIZABLE connections, so that no container has to be configured. It does
 * not reset autocommit, which would cost a round trip: each borrower sets the mode that it needs.
 */
final class Pool implements DataSource {
    private static final int WAIT_SECONDS = 10;
    private static final long TRUSTED_IDLE_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final String url;
    private final String user;
    private final String password;
    private final Semaphore permits;
    private final Deque<Lease> returned = new ConcurrentLinkedDeque<>();

    Pool(String url, String user, String password, int size) {
        this.url = url;
        this.user = user;
        this.password = password;
        this.permits = new Semaphore(size, true);
    }

    @Override
    public Connection getConnection() throws SQLException {
        try {
            if (!permits.tryAcquire(WAIT_SECONDS, TimeUnit.SECONDS)) {
                throw new SQLTransientConnectionException("no free connection", "08001");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new SQLTransientConnectionException("interrupted", "08001", e);
        }
        try {
            return (Connection) Proxy.newProxyInstance(Pool.class.getClassLoader(),
                    new Class<?>[] {Connection.class}, new Lease(reuseOrOpen()));
        } catch (SQLException | RuntimeException e) {
            permits.release();
            throw e;
        }
    }

    /** Closes the idle connections. */
    void shutDown() {
        for (Lease lease = returned.poll(); lease != null; lease = returned.poll()) {
            discard(lease.target);
        }
    }

    private Connection reuseOrOpen() throws SQLException {
        for (Lease lease = returned.poll(); lease != null; lease = returned.poll()) {
            // A ping costs a round trip, so only a connection that sat idle gets one.
            if (System.nanoTime() - lease.endedAt < TRUSTED_IDLE_NANOS
                    || lease.target.isValid(WAIT_SECONDS)) {
                return lease.target;
            }
            discard(lease.target);
        }
        Connection fresh = DriverManager.getConnection(url, user, password);
        try {
            fresh.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
            return fresh;
        } catch (SQLException e) {
            discard(fresh);
            throw e;
        }
    }

    private void discard(Connection connection) {
        try {
            connection.close();
        } catch (SQLException e) {
            getParentLogger().log(Level.FINE, "could not close a connection", e);
        }
    }

    /** One loan of a connection, which close() ends. */
    private final class Lease implements InvocationHandler {
        private final Connection target;
        private boolean ended;
        private long endedAt;

        Lease(Connection target) {
            this.target = target;
        }

        @Override
        public Object invoke(Object proxy, Method method, Object[] args) throws Throwable {
            if (method.getName().equals("close")) {
                end();
                return null;
            }
            if (ended && method.getDeclaringClass() != Object.class) {
                if (method.getName().equals("isClosed")) {
                    return true;
                }
                throw new SQLException("the connection went back to the pool", "08003");
            }
            try {
                return method.invoke(target, args);
            } catch (InvocationTargetException e) {
                throw e.getCause();
            }
        }

        private void end() {
            if (ended) {
                return;
            }
            ended = true;
            endedAt = System.nanoTime();
            try {
                if (!target.isClosed()) {
                    if (!target.getAutoCommit()) {
                        target.rollback(); // Never hand on an open transaction.
                    }
                    returned.push(this);
                }
            } catch (SQLException e) {
                discard(target);
            } finally {
                permits.release();
            }
        }
    }

    @Override
    public Connection getConnection(String otherUser, String otherPassword) throws SQLException {
        throw new SQLFeatureNotSupportedException("the pool has one account");
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        if (!isWrapperFor(type)) {
            throw new SQLException("not a " + type.getName());
        }
        return type.cast(this);
    }

    @Override public boolean isWrapperFor(Class<?> type) { return type.isInstance(this); }
    @Override public Logger getParentLogger() { return Logger.getLogger(Pool.class.getName()); }
    @Override public PrintWriter getLogWriter() { return null; }
    @Override public void setLogWriter(PrintWriter writer) { }
    @Override public int getLoginTimeout() { return 0; }
    @Override public void setLoginTimeout(int seconds) { }
}
