// Written by eliac instrument. Do not edit.
package elia.shim;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.atomic.AtomicBoolean;

/** Intercepts a connection of the real driver, and each object that leads back to it. A dynamic proxy fits every version of JDBC. */
final class Wrapper implements InvocationHandler {
    private final Link link;
    private volatile Object target;
    /** The wrapper that made this one, or null for the connection's. */
    private final Wrapper parent;
    private Object self;
    /** The operation that has filled this statement's batch for its container to flush, or null. */
    private Operation batcher;
    /** These are set for a statement, or the connection's metadata, on a link that has other hosts. */
    private StatementState state;
    private Connection madeOn;

    private Wrapper(Link link, Object target, Wrapper parent) {
        this.link = link;
        this.target = target;
        this.parent = parent;
    }

    static Connection wrap(Link link) {
        return (Connection) new Wrapper(link, link.connection, null).as(Connection.class);
    }

    private Object as(Class<?> type) {
        self = Proxy.newProxyInstance(Wrapper.class.getClassLoader(), new Class<?>[] {type}, this);
        return self;
    }

    private Object connection() {
        return parent == null ? self : parent.connection();
    }

    private Object wrapResult(Object result, Invocation invocation) {
        Class<?> type = invocation.method.getReturnType();
        boolean leadsBack = type == ResultSet.class || type == DatabaseMetaData.class || Statement.class.isAssignableFrom(type);
        if (result == null || !leadsBack) {
            return result;
        }
        if (parent != null && result == parent.target) {
            return parent.self;
        }
        Wrapper child = new Wrapper(link, result, this);
        if (parent == null && link.hasOtherHosts) {
            child.state = new StatementState(invocation);
            child.madeOn = (Connection) target;
        }
        return child.as(type);
    }

    @Override
    public Object invoke(Object proxy, Method method, Object[] args) throws SQLException {
        Invocation invocation = new Invocation(method, args);
        Link.Call call = () -> pass(invocation);
        String name = method.getName();
        switch (name) {
            case "equals":
                return proxy == args[0];
            case "hashCode":
                return System.identityHashCode(proxy);
            case "unwrap":
                if (((Class<?>) args[0]).isInstance(proxy)) {
                    return proxy;
                }
                link.state.markIncomplete(); // what is done through the driver's own object is not seen here
                return call.run();
            case "abort":
                return link.abort(call);
            case "getConnection":
                return connection();
            case "setSavepoint":
            case "insertRow":
            case "updateRow":
            case "deleteRow":
            case "refreshRow":
                return link.execute(call);
            case "commit":
            case "rollback":
                return link.finish(call, args == null);
            case "setAutoCommit":
                link.finish(call, (Boolean) args[0]);
                return noteAutocommit((Boolean) args[0]);
            case "getAutoCommit":
                return noteAutocommit((Boolean) configure(invocation, call));
            case "addBatch":
                return addBatch(invocation, call);
            case "executeBatch":
            case "executeLargeBatch":
                return executeBatch(invocation, call);
            case "clearBatch":
                batcher = null;
                return configure(invocation, call);
            case "executeQuery":
                return noteStream(execute(invocation, call), invocation);
            case "getResultSet":
                return noteStream(call.run(), invocation);
            case "next":
                return next(call);
            case "close":
                return parent == null ? link.close() : close(call);
            default:
                return wrapResult(name.startsWith("execute") ? execute(invocation, call) : configure(invocation, call), invocation);
        }
    }

    private boolean noteAutocommit(boolean on) {
        if (!on) {
            link.begin();
        }
        return on;
    }

    /** A container may flush the batch after the method has returned, so the operation must be on this link by then. */
    private Object addBatch(Invocation invocation, Link.Call call) throws SQLException {
        Operation operation = Elia.current();
        if (operation == null || !operation.transaction.is(Transaction.MANAGED)) {
            return configure(invocation, call);
        }
        if (batcher == null || !batcher.displaced) {
            batcher = operation;
        }
        return link.execute(call);
    }

    /** The rows of a displaced operation would run under another's key, and so perhaps on the wrong server. */
    private Object executeBatch(Invocation invocation, Link.Call call) throws SQLException {
        Operation operation = batcher;
        batcher = null;
        if (operation != null && operation.displaced) {
            ((Statement) self).clearBatch();
            throw new SQLException("elia: the connection of " + operation.transaction.name
                    + " was taken for another operation before a commit, so its batch was not run", "40000", 9007);
        }
        return execute(invocation, call);
    }

    /** MySQL Connector/J streams a result at this fetch size. MariaDB's driver reads the rest by itself when it must. */
    private Object noteStream(Object rows, Invocation invocation) throws SQLException {
        if (rows != null && ((Statement) target).getFetchSize() == Integer.MIN_VALUE) {
            link.beginStream((Statement) target);
        }
        return wrapResult(rows, invocation);
    }

    private boolean next(Link.Call call) throws SQLException {
        boolean more = (Boolean) call.run();
        if (!more) {
            link.endStream(parent.target);
        }
        return more;
    }

    private Object close(Link.Call call) throws SQLException {
        try {
            return call.run();
        } finally {
            link.endStream(target instanceof ResultSet ? parent.target : target);
        }
    }

    /** Runs a call that neither executes a statement nor ends a transaction. */
    private Object configure(Invocation invocation, Link.Call call) throws SQLException {
        if (!link.hasOtherHosts || parent != null && state == null) {
            return call.run();
        }
        if (state != null && Elia.current() != null && StatementState.setsParameter(invocation) && invocation.snapshot() == null) {
            // A stream cannot be given to a second statement, so any move has to come before this.
            return link.execute(call);
        }
        return state == null || state.suitsNewStatement(invocation) ? link.configure(call) : call.run();
    }

    private Object execute(Invocation invocation, Link.Call call) throws SQLException {
        if (state == null) {
            return link.execute(call);
        }
        String given = invocation.text();
        String sql = given != null ? given : state.creation.text();
        boolean succeeded = false;
        AtomicBoolean reachedDriver = new AtomicBoolean();
        try {
            Object result = link.execute(() -> {
                reachedDriver.set(true);
                if (sql != null) {
                    link.state.willRun(sql);
                }
                return call.run();
            });
            succeeded = true;
            return result;
        } finally {
            if (reachedDriver.get()) {
                state.executed(invocation);
            }
            if (sql != null) {
                link.state.ran(sql, succeeded && (given != null || sql.indexOf('?') < 0));
            }
        }
    }

    /** Calls the real driver. After a move, a statement is first made again on the new connection. */
    private Object pass(Invocation invocation) throws SQLException {
        Connection current = link.connection;
        if (parent == null) {
            target = current;
        } else if (state != null && madeOn != current && state.suitsNewStatement(invocation)) {
            target = state.recreate(current);
            madeOn = current;
        }
        Object result = invocation.on(target);
        if (state != null) {
            state.called(invocation);
            if (invocation.method.getName().equals("addBatch") && invocation.text() != null) {
                link.state.ran(invocation.text(), false);
            }
        } else if (parent == null && link.hasOtherHosts) {
            link.state.called(invocation);
        }
        return result;
    }
}
