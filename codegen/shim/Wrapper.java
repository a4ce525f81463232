// Written by eliac instrument. Do not edit.
package elia.shim;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** Intercepts a connection of the real driver, and each object that leads back to it. A dynamic proxy fits every version of JDBC. */
final class Wrapper implements InvocationHandler {
    private final Link link;
    private final Object target;
    /** The wrapper that made this one, or null for the connection's. */
    private final Wrapper parent;
    private Object self;
    /** The operation that has filled this statement's batch for its container to flush, or null. */
    private Operation batcher;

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

    private Object wrapResult(Object result, Class<?> type) {
        boolean leadsBack = type == ResultSet.class || type == DatabaseMetaData.class || Statement.class.isAssignableFrom(type);
        if (result == null || !leadsBack) {
            return result;
        }
        return parent != null && result == parent.target ? parent.self : new Wrapper(link, result, this).as(type);
    }

    @Override
    public Object invoke(Object proxy, Method method, Object[] args) throws SQLException {
        Link.Call call = () -> pass(method, args);
        String name = method.getName();
        switch (name) {
            case "equals":
                return proxy == args[0];
            case "hashCode":
                return System.identityHashCode(proxy);
            case "unwrap":
                return ((Class<?>) args[0]).isInstance(proxy) ? proxy : call.run();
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
                return noteAutocommit((Boolean) call.run());
            case "addBatch":
                return addBatch(call);
            case "executeBatch":
            case "executeLargeBatch":
                return executeBatch(call);
            case "clearBatch":
                batcher = null;
                return call.run();
            case "executeQuery":
                return noteStream(link.execute(call));
            case "getResultSet":
                return noteStream(call.run());
            case "next":
                return next(call);
            case "close":
                return parent == null ? link.close() : close(call);
            default:
                return wrapResult(name.startsWith("execute") ? link.execute(call) : call.run(), method.getReturnType());
        }
    }

    private boolean noteAutocommit(boolean on) {
        if (!on) {
            link.begin();
        }
        return on;
    }

    /** A container may flush the batch after the method has returned, so the operation must be on this link by then. */
    private Object addBatch(Link.Call call) throws SQLException {
        Operation operation = Elia.current();
        if (operation == null || !operation.transaction.is(Transaction.MANAGED)) {
            return call.run();
        }
        if (batcher == null || !batcher.displaced) {
            batcher = operation;
        }
        return link.execute(call);
    }

    /** The rows of a displaced operation would run under another's key, and so perhaps on the wrong server. */
    private Object executeBatch(Link.Call call) throws SQLException {
        Operation operation = batcher;
        batcher = null;
        if (operation != null && operation.displaced) {
            ((Statement) target).clearBatch();
            throw new SQLException("elia: the connection of " + operation.transaction.name
                    + " was taken for another operation before a commit, so its batch was not run", "40000", 9007);
        }
        return link.execute(call);
    }

    /** MySQL Connector/J streams a result at this fetch size. MariaDB's driver reads the rest by itself when it must. */
    private Object noteStream(Object rows) throws SQLException {
        if (rows != null && ((Statement) target).getFetchSize() == Integer.MIN_VALUE) {
            link.beginStream((Statement) target);
        }
        return wrapResult(rows, ResultSet.class);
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

    private Object pass(Method method, Object[] args) throws SQLException {
        try {
            return method.invoke(target, args);
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof SQLException) {
                throw (SQLException) e.getCause();
            } else if (e.getCause() instanceof RuntimeException) {
                throw (RuntimeException) e.getCause();
            } else if (e.getCause() instanceof Error) {
                throw (Error) e.getCause();
            }
            throw new SQLException(e.getCause());
        } catch (IllegalAccessException e) {
            throw new SQLException(e);
        }
    }
}
