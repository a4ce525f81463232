// Written by eliac instrument. Do not edit.
package elia.shim;

import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.logging.Level;
import java.util.logging.Logger;

/**
 * One run of a transaction's method. It is announced on each connection that it uses.
 *
 * <p>One that may be global takes the token on entry, on a connection of the shim's own. So no
 * thread waits for the token while it holds a monitor or a pooled connection that it took inside
 * the method, which the token's holder might need.
 */
final class Operation {
    static final Logger LOG = Logger.getLogger("elia");

    /** Under these methods a servlet container may run any handler, which the caller's plan does not cover. */
    private static final List<String> DISPATCHERS = Arrays.asList("forward", "include", "doFilter");

    final Transaction transaction;
    final Operation outer;
    final Thread thread = Thread.currentThread();
    /** How many transactions that it includes are running. */
    int depth;
    /** The method has returned, and its container has yet to commit, or its caller to read a stream. */
    volatile boolean awaitsCommit;
    /** It lost a link while it waited for that. */
    volatile boolean displaced;
    /** Why it can run no more statements. */
    volatile SQLException failure;

    private final Object[] keys;
    private final List<Link> links = new CopyOnWriteArrayList<>();
    private final AtomicReference<Link> control = new AtomicReference<>();
    private String ticket;

    Operation(Transaction transaction, Object[] keys, Operation outer) {
        this.transaction = transaction;
        this.keys = keys;
        this.outer = outer;
    }

    /** Tells whether the plan counts a call of the named transaction, from here, as part of this one. */
    boolean includes(String name) {
        if (!transaction.includes.contains(name)) {
            return false;
        }
        StackTraceElement[] frames = new Throwable().getStackTrace();
        // The first three are this method, Elia.enter and the method that is being entered.
        for (int i = 3; i < frames.length && !frames[i].getMethodName().equals(transaction.method); i++) {
            if (DISPATCHERS.contains(frames[i].getMethodName())) {
                return false;
            }
        }
        return true;
    }

    void start() {
        try {
            if (outer != null) {
                outer.pause();
            }
            // Until the application has connected once, nobody knows where the gateway is.
            if (transaction.is(Transaction.GLOBAL) && !transaction.is(Transaction.LATE) && Gateway.latest() != null) {
                takeTurn(Gateway.latest());
            }
        } catch (SQLException e) {
            failure = e;
        } catch (RuntimeException e) {
            failure = new SQLException("elia: cannot announce " + transaction.name + ": " + e, "08004", 9008, e);
        }
    }

    /** Lets go of the token between transactions, since an operation that it does not include is about to run. */
    private void pause() {
        if (links.stream().noneMatch(Link::isOpen)) {
            links.forEach(link -> link.release(this));
            endTurn();
        }
    }

    private void takeTurn(Gateway gateway) throws SQLException {
        for (Link link = gateway.idleLink(); ; link = gateway.idleLink()) {
            boolean reused = link != null;
            if (!reused) {
                link = gateway.connect();
            }
            try {
                ticket = link.announce(null, transaction.name, keys);
                control.set(link);
                return;
            } catch (SQLException e) {
                // An idle connection may have outlived its gateway.
                boolean answered = Link.isGatewayError(e);
                gateway.release(link, answered);
                if (answered || !reused) {
                    throw e;
                }
            }
        }
    }

    /** Takes the token if that could not be done on entry. */
    void prepare(Gateway gateway) throws SQLException {
        if (transaction.is(Transaction.GLOBAL) && control.get() == null) {
            takeTurn(gateway);
        }
    }

    /** Announces the operation on a link that has no other. */
    void attach(Link link) throws SQLException {
        ticket = link.announce(ticket, transaction.name, keys);
        links.add(link);
    }

    /** The caller holds the link's lock, which the turn's next operation may need, so this must not wait. */
    void detached(Link link, boolean evicted) {
        links.remove(link);
        if (evicted && awaitsCommit) {
            displaced = true;
        }
        Link abandoned = evicted && awaitsCommit && links.isEmpty() ? control.getAndSet(null) : null;
        if (abandoned != null) {
            abandoned.discard(); // the gateway ends an operation when its connections do
        }
    }

    void exit() {
        for (Link link : links) {
            if (!link.keeps(this)) {
                link.release(this);
            }
        }
        if (transaction.is(Transaction.MANAGED)) {
            Link.expect(this);
        }
        awaitsCommit = !links.isEmpty();
        endTurnIfDone();
    }

    /** Ends the turn if no transaction is left to wait for. */
    void endTurnIfDone() {
        if (links.isEmpty()) {
            endTurn();
        }
    }

    private void endTurn() {
        Link link = control.getAndSet(null);
        if (link == null) {
            return;
        }
        boolean usable = true;
        try {
            link.end();
        } catch (SQLException e) {
            usable = Link.isGatewayError(e);
            LOG.log(Level.WARNING, "what " + transaction.name + " has committed may be slow to reach the other servers", e);
        }
        link.gateway.release(link, usable);
    }
}
