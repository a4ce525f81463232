// Written by eliac instrument. Do not edit.
package elia.shim;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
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

/**
 * A connection of the real driver, and the operation that is announced on it. A pool may hand it to
 * another thread before that operation's method has returned, so whoever comes first ends it.
 */
final class Link {
    /** A call of the real driver. */
    interface Call {
        Object run() throws SQLException;
    }

    /** The position of this application's latest global write, by cluster. */
    private static final Map<String, AtomicLong> WRITTEN = new ConcurrentHashMap<>();

    final Gateway gateway;
    final Connection connection;

    private final ReentrantLock lock = new ReentrantLock();
    private volatile Operation owner;
    private volatile boolean open;
    private AtomicLong written;
    private long told;

    Link(Gateway gateway, Connection connection) {
        this.gateway = gateway;
        this.connection = connection;
    }

    static boolean isGatewayError(SQLException e) {
        return e.getErrorCode() > 9000 && e.getErrorCode() < 9100;
    }

    /** Tells whether its owner has a transaction open. */
    boolean isOpen() {
        return open;
    }

    /** Runs a statement as part of the thread's operation. */
    Object execute(Call statement) throws SQLException {
        Operation operation = Elia.current();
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
                }
            }
            if (owner == null) {
                catchUp();
            }
            open = owner != null && !connection.getAutoCommit();
            return statement.run();
        } finally {
            lock.unlock();
        }
    }

    /** Runs a call that may end the transaction. */
    Object finish(Call call, boolean ends) throws SQLException {
        Operation finished = null;
        lock.lock();
        try {
            // Another thread's leftovers are not this one's to commit.
            if (owner != null && owner.thread != Thread.currentThread() && (!owner.lingers || Elia.current() != null)) {
                evict();
            }
            return call.run();
        } finally {
            open &= !ends;
            if (owner != null && owner.lingers && !open) {
                finished = owner;
                detach(false);
            }
            lock.unlock();
            if (finished != null) {
                finished.settle();
            }
        }
    }

    Object close() throws SQLException {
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
            Operation.LOG.warning(previous.transaction.name + " ended without a commit, and its writes were rolled back");
        }
        owner = null;
        open = false;
        previous.detached(this, evicted);
        return discarded;
    }

    /** Begins an operation, or joins the one that has the ticket. Returns the ticket. */
    String announce(String ticket, String name, Object[] keys) throws SQLException {
        catchUp();
        List<Object> arguments = new ArrayList<>(Arrays.asList(keys));
        arguments.add(0, name);
        if (ticket != null) {
            arguments.add(0, ticket);
        }
        return call(ticket == null ? "elia_begin" : "elia_join", arguments.toArray())[0];
    }

    boolean end() throws SQLException {
        String[] row = call("elia_end");
        told = Long.parseLong(row[0]);
        written.accumulateAndGet(told, Math::max);
        return row[1].equals("1");
    }

    /** Has the gateway check the plan, and tells it what this application has written through other connections. */
    private void catchUp() throws SQLException {
        if (written == null) {
            written = WRITTEN.computeIfAbsent(call("elia_plan", Plan.DIGEST)[0], cluster -> new AtomicLong());
        }
        long position = written.get();
        if (position > told) {
            call("elia_after", position);
            told = position;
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
        try {
            connection.close();
        } catch (SQLException e) {
            Operation.LOG.log(Level.FINE, "could not close a connection", e);
        }
    }
}
