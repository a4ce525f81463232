// Written by eliac instrument. Do not edit.
package elia.shim;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URL;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Date;
import java.util.List;
import java.util.UUID;

/** A JDBC method with its arguments, which can be called on an object of the real driver. */
final class Invocation {
    private static final List<Class<?>> IMMUTABLE = Arrays.<Class<?>>asList(String.class, Integer.class, Long.class, Boolean.class,
            BigDecimal.class, Double.class, Float.class, Short.class, Byte.class, Character.class, BigInteger.class, UUID.class, URL.class);

    final Method method;
    /** It is never null. */
    final Object[] arguments;

    Invocation(Method method, Object[] arguments) {
        this.method = method;
        this.arguments = arguments == null ? new Object[0] : arguments;
    }

    /** Returns the first argument if that is text, as SQL is, and otherwise null. */
    String text() {
        return arguments.length > 0 && arguments[0] instanceof String ? (String) arguments[0] : null;
    }

    /** Returns a copy that later changes to the arguments do not reach, or null if one cannot be copied, as a stream cannot. */
    Invocation snapshot() {
        Object[] copies = arguments.clone();
        for (int i = 0; i < copies.length; i++) {
            Object value = copies[i];
            if (value instanceof byte[]) {
                copies[i] = ((byte[]) value).clone();
            } else if (value instanceof Date) {
                copies[i] = ((Date) value).clone();
            } else if (value instanceof Calendar) {
                copies[i] = ((Calendar) value).clone();
            } else if (value != null && !IMMUTABLE.contains(value.getClass()) && !(value instanceof Enum) && !value.getClass().getName().startsWith("java.time.")) {
                return null;
            }
        }
        return new Invocation(method, copies);
    }

    Object on(Object target) throws SQLException {
        try {
            return method.invoke(target, arguments);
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
