// Written by eliac instrument. Do not edit.
package elia.shim;

import java.lang.ref.WeakReference;
import java.net.SocketTimeoutException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.logging.Level;
import java.util.regex.Pattern;

/**
 * A connection of the real driver, and the operation that is announced on it. A pool may hand it to
 * another thread before that operation's method has returned, so either of them may end the operation:
 * its own thread on exit, or the next user before its first statement.
 *
 * <p>If the URL has several hosts, a link whose gateway stops moves to another, and repeats the call that
 * found out. It does so only while no operation is announced on it, when no call can have written anything.
 */
final class Link {
    /** A call of the real driver. */
    interface Call {
        Object run() throws SQLException;
    }

    /** The position of this application's latest global write, by cluster. */
    private static final Map<String, AtomicLong> WRITTEN = new ConcurrentHashMap<>();
    /** The link on which a thread last began a transaction outside any operation. It is weak, so that a web application can be unloaded. */
    private static final ThreadLocal<WeakReference<Link>> BEGUN = new ThreadLocal<>();
    private static final Pattern STOPPING = Pattern.compile("elia: server \\d+ is stopping");

    final Gateway gateway;
    /** Only a link that has other hosts to move to keeps its state up to date. */
    final boolean hasOtherHosts;
    final ConnectionState state = new ConnectionState();
    /** A move replaces it. */
    volatile Connection connection;

    private final ReentrantLock lock = new ReentrantLock();
    private volatile Operation owner;
    private volatile boolean open;
    /** The thread that began the present transaction outside any operation, as a container does before it calls a method. */
    private volatile Thread begunBy;
    /** The operation whose method has returned within that transaction, and whose statements may yet come. */
    private volatile Operation expected;
    /** The statement whose rows the driver has not read to their end. Until it has, it sends nothing else. */
    private volatile Statement stream;
    /** This cluster's entry in WRITTEN, once the gateway has accepted the plan. */
    private AtomicLong written;
    /** The latest position that the gateway knows this connection must see. */
    private long sentPosition;
    private int host;
    /** Writes were rolled back under a transaction that the application has yet to end. Only this gateway knows to refuse its commit. */
    private boolean discardedWrites;
    /** The application has closed it. */
    private volatile boolean closed;

    Link(Gateway gateway) {
        this.gateway = gateway;
        this.hasOtherHosts = gateway.hosts.size() > 1;
    }

    /** Replaces the connection with one whose gateway knows nothing of this link yet. */
    void use(Connection next, int nextHost) {
        discard(connection);
        connection = next;
        host = nextHost;
        written = null;
        sentPosition = 0;
    }

    /** Runs a call that sends no statement of the application's, and is safe to repeat. */
    Object configure(Call call) throws SQLException {
        try {
            return call.run();
        } catch (SQLException e) {
            lock.lock();
            try {
                move(e);
                return moving(call);
            } finally {
                lock.unlock();
            }
        }
    }

    /** Runs a call, and if its gateway has gone, again on each other host. The caller holds the lock, or is the link's only user. */
    private Object moving(Call call) throws SQLException {
        for (int moves = 0; ; moves++) {
            try {
                return call.run();
            } catch (SQLException e) {
                if (moves == gateway.hosts.size()) {
                    throw e;
                }
                move(e);
            }
        }
    }

    /** Moves to another host, or throws the cause if that would not be safe or cannot help. */
    private void move(SQLException cause) throws SQLException {
        if (!hasOtherHosts || closed || owner != null || discardedWrites || !state.canBeRestored() || !gatewayIsGone(cause)) {
            throw cause;
        }
        gateway.hosts.failed(host);
        try {
            gateway.connect(this);
        } catch (SQLException e) {
            cause.addSuppressed(e);
            throw cause;
        }
        Operation.LOG.log(Level.FINE, "a connection has moved to another gateway", cause);
        if (closed) {
            discard(); // another thread has aborted it meanwhile
        }
    }

    private boolean gatewayIsGone(SQLException e) throws SQLException {
        if (isGatewayError(e)) {
            return STOPPING.matcher(String.valueOf(e.getMessage())).find();
        }
        for (Throwable cause = e; cause != null; cause = cause.getCause()) {
            if (cause instanceof SocketTimeoutException) {
                return false; // the application has asked not to wait any longer
            }
        }
        return String.valueOf(e.getSQLState()).startsWith("08") || connection.isClosed();
    }

    static boolean isGatewayError(SQLException e) {
        return e.getErrorCode() > 9000 && e.getErrorCode() < 9100;
    }

    /** Tells whether its owner has a transaction open. */
    boolean isOpen() {
        return open;
    }

    /** Tells whether its owner must stay, though the method has returned: for a container's commit, or for the rest of a stream. */
    boolean keeps(Operation operation) {
        return stream != null || open && operation.transaction.is(Transaction.MANAGED);
    }

    /** Notes that the thread has turned autocommit off or found it so, which is how a container begins a transaction. */
    void begin() {
        if (Elia.current() == null) {
            begunBy = Thread.currentThread();
            BEGUN.set(new WeakReference<>(this));
        }
    }

    /** Lets what the thread's container still sends in its transaction count as part of an operation whose method has returned. */
    static void expect(Operation operation) {
        Link link = BEGUN.get() == null ? null : BEGUN.get().get();
        if (link != null && link.begunBy == operation.thread && link.owner == null) {
            link.expected = operation;
        }
    }

    /** Runs a statement as part of the thread's operation. */
    Object execute(Call statement) throws SQLException {
        Operation late = expected;
        if (late == null || late.thread != Thread.currentThread() || Elia.current() != null) {
            return execute(Elia.current(), statement);
        }
        late.awaitsCommit = true;
        try {
            return execute(late, statement);
        } finally {
            // It may have taken the token, and then failed to announce itself here.
            late.endTurnIfDone();
        }
    }

    private Object execute(Operation operation, Call statement) throws SQLException {
        if (operation != null && operation.failure != null) {
            SQLException e = operation.failure;
            throw new SQLException(e.getMessage(), e.getSQLState(), e.getErrorCode(), e);
        }
        if (operation != null) {
            operation.prepare(gateway);
        }
        lock.lock();
        try {
            // A container may flush batches just before it commits.
            boolean finishing = operation == null && owner != null && owner.thread == Thread.currentThread();
            if (owner != operation && !finishing) {
                evict();
                if (operation != null) {
                    operation.attach(this);
                    owner = operation;
                    expected = null;
                }
            }
            if (owner == null) {
                open = false;
                return moving(() -> {
                    syncPosition();
                    return statement.run();
                });
            }
            open = !connection.getAutoCommit();
            Object result = statement.run();
            stream = null; // the driver would have refused the statement during a stream
            return result;
        } finally {
            lock.unlock();
        }
    }

    /** Runs a call that may end the transaction. */
    Object finish(Call call, boolean ends) throws SQLException {
        lock.lock();
        try {
            // This thread must not commit what another thread's operation has left uncommitted.
            if (owner != null && owner.thread != Thread.currentThread() && (!owner.awaitsCommit || Elia.current() != null)) {
                evict();
            }
            return moving(call);
        } finally {
            if (ends) {
                open = false;
                discardedWrites = false;
                begunBy = null;
                expected = null;
            }
            unlockAndEndIfDone();
        }
    }

    void beginStream(Statement statement) {
        stream = statement;
    }

    /** Notes that a statement has no more rows to read. */
    void endStream(Object statement) {
        if (statement == stream) {
            lock.lock();
            stream = null;
            unlockAndEndIfDone();
        }
    }

    /** Ends an owner whose method has returned, once nothing keeps it here. */
    private void unlockAndEndIfDone() {
        Operation finished = owner != null && owner.awaitsCommit && !keeps(owner) ? owner : null;
        try {
            if (finished != null) {
                detach(false);
            }
        } finally {
            lock.unlock();
        }
        if (finished != null) {
            finished.endTurnIfDone();
        }
    }

    /** Runs Connection.abort, which must not wait for the lock. */
    Object abort(Call call) throws SQLException {
        closed = true;
        return call.run();
    }

    Object close() throws SQLException {
        closed = true;
        lock.lock();
        try {
            if (owner != null) {
                detach(true);
            }
            connection.close();
            return null;
        } finally {
            lock.unlock();
        }
    }

    /** Ends an operation here, unless the link's next user has. */
    void release(Operation operation) {
        // That user holds the lock for as long as its statement runs.
        for (; owner == operation; LockSupport.parkNanos(50_000)) {
            if (lock.tryLock()) {
                try {
                    if (owner == operation) {
                        detach(false);
                    }
                    return;
                } finally {
                    lock.unlock();
                }
            }
        }
    }

    /** Ends the operation that still owns the link, and fails it if that rolls writes back. */
    private void evict() throws SQLException {
        Operation previous = owner;
        if (previous != null && detach(true)) {
            previous.failure = new SQLException("elia: the connection of " + previous.transaction.name
                    + " was taken for another operation before a commit, so its writes were rolled back", "40000", 9007);
            if (previous.thread == Thread.currentThread()) {
                throw previous.failure;
            }
        }
    }

    /** Returns whether writes were rolled back. */
    private boolean detach(boolean evicted) {
        Operation previous = owner;
        boolean discarded = open;
        try {
            discarded = end();
        } catch (SQLException e) {
            Operation.LOG.log(Level.FINE, "could not end " + previous.transaction.name, e);
            if (!isGatewayError(e)) {
                discard(); // the gateway ends the operation when its connection does
            }
        }
        if (discarded) {
            discardedWrites = true;
            Operation.LOG.warning(previous.transaction.name + " ended without a commit, and its writes were rolled back");
        }
        owner = null;
        open = false;
        stream = null;
        previous.detached(this, evicted);
        return discarded;
    }

    /** Begins an operation, or joins the one that has the ticket. Returns the ticket. */
    String announce(String ticket, String name, Object[] keys) throws SQLException {
        List<Object> arguments = new ArrayList<>(Arrays.asList(keys));
        arguments.add(0, name);
        if (ticket != null) {
            arguments.add(0, ticket);
        }
        return (String) moving(() -> {
            syncPosition();
            return call(ticket == null ? "elia_begin" : "elia_join", arguments.toArray())[0];
        });
    }

    boolean end() throws SQLException {
        String[] row = call("elia_end");
        sentPosition = Long.parseLong(row[0]);
        written.accumulateAndGet(sentPosition, Math::max);
        return row[1].equals("1");
    }

    /** Has the gateway check the plan, and tells it what this application has written through other connections. */
    private void syncPosition() throws SQLException {
        if (written == null) {
            written = WRITTEN.computeIfAbsent(call("elia_plan", Plan.DIGEST)[0], cluster -> new AtomicLong());
        }
        long position = written.get();
        if (position > sentPosition) {
            call("elia_after", position);
            sentPosition = position;
        }
    }

    private String[] call(String function, Object... arguments) throws SQLException {
        String sql = "SELECT " + function + "(" + String.join(", ", Collections.nCopies(arguments.length, "UNHEX(?)")) + ")";
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            for (int i = 0; i < arguments.length; i++) {
                statement.setString(i + 1, Keys.hex(arguments[i]));
            }
            try (ResultSet result = statement.executeQuery()) {
                result.next();
                String[] row = new String[result.getMetaData().getColumnCount()];
                for (int i = 0; i < row.length; i++) {
                    row[i] = result.getString(i + 1);
                }
                return row;
            }
        }
    }

    void discard() {
        discard(connection);
    }

    /** Closes a connection, unless it is null. */
    static void discard(Connection connection) {
        try {
            if (connection != null) {
                connection.close();
            }
        } catch (SQLException e) {
            Operation.LOG.log(Level.FINE, "could not close a connection", e);
        }
    }
}
