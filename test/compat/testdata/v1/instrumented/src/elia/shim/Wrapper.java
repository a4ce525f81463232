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

/** Stands before a connection of the real driver, or anything that leads back to it. A proxy fits every version of JDBC. */
final class Wrapper implements InvocationHandler {
    private final Link link;
    private final Object target;
    /** The wrapper that made this one, or null for the connection's. */
    private final Wrapper parent;
    private Object self;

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
                return link.finish(call, (Boolean) args[0]);
            case "close":
                return parent == null ? link.close() : call.run();
            default:
                return wrapResult(name.startsWith("execute") ? link.execute(call) : call.run(), method.getReturnType());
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
