// Written by eliac instrument. Do not edit.
package elia.shim;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;

/** Reads key values. Reflection keeps the shim free of the servlet API, and reaches private fields. */
final class Keys {
    /** A value that is read when the operation is announced. */
    private interface Deferred {
        Object get() throws Exception;
    }

    private static final char[] DIGITS = "0123456789abcdef".toCharArray();

    private Keys() {
    }

    static Object field(Object holder, String... path) {
        try {
            return follow(holder, path, 0);
        } catch (Exception e) {
            return failure(e);
        }
    }

    static Object parameter(Object request, String name) {
        return request instanceof Deferred ? request : (Deferred) () -> call(request, "getParameter", String.class, name);
    }

    static Object attribute(Object holder, String name) {
        if (holder == null || holder instanceof Deferred) {
            return holder;
        }
        try {
            boolean isRequest = method(holder.getClass(), "getSession", boolean.class) != null;
            Object session = isRequest ? call(holder, "getSession", boolean.class, false) : holder;
            // The attribute's own name may have dots.
            for (int end = name.length(); session != null && end > 0; end = name.lastIndexOf('.', end - 1)) {
                Object value = call(session, "getAttribute", String.class, name.substring(0, end));
                if (value != null) {
                    return follow(value, name.substring(end).split("\\."), 1);
                }
            }
            return null;
        } catch (Exception e) {
            return failure(e);
        }
    }

    /** Spells a value in hexadecimal, which no character set or quoting rule can change. */
    static String hex(Object value) throws SQLException {
        if (value instanceof Deferred) {
            try {
                value = ((Deferred) value).get();
            } catch (Exception e) {
                throw new SQLException("elia: cannot read the operation's key: " + e, "42000", 9006, e);
            }
        }
        // NULL picks no row, so any server will do, but a null that is pasted into SQL picks the row "null".
        if (value == null || value instanceof Boolean) {
            value = value == null ? "null" : (Boolean) value ? "1" : "0";
        }
        byte[] bytes = value instanceof byte[] ? (byte[]) value
                : (value instanceof BigDecimal ? ((BigDecimal) value).toPlainString() : value.toString()).getBytes(StandardCharsets.UTF_8);
        StringBuilder hex = new StringBuilder(2 * bytes.length);
        for (byte b : bytes) {
            hex.append(DIGITS[b >> 4 & 15]).append(DIGITS[b & 15]);
        }
        return hex.toString();
    }

    private static Deferred failure(Exception cause) {
        return () -> {
            throw cause;
        };
    }

    private static Object follow(Object value, String[] path, int from) throws ReflectiveOperationException {
        for (int i = from; i < path.length && value != null; i++) {
            value = read(value, path[i]);
        }
        return value;
    }

    private static Object read(Object holder, String name) throws ReflectiveOperationException {
        // The fields of a generated subclass are empty: its getters ask the real object.
        if (holder.getClass().getName().matches(".*\\$(\\$|HibernateProxy|ByteBuddy).*")) {
            Method getter = holder.getClass().getMethod("get" + Character.toUpperCase(name.charAt(0)) + name.substring(1));
            getter.setAccessible(true);
            return getter.invoke(holder);
        }
        for (Class<?> type = holder.getClass(); type != null; type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                if (field.getName().equals(name)) {
                    field.setAccessible(true);
                    return field.get(holder);
                }
            }
        }
        throw new NoSuchFieldException(holder.getClass().getName() + "." + name);
    }

    private static Object call(Object target, String name, Class<?> type, Object argument) throws ReflectiveOperationException {
        Method method = method(target.getClass(), name, type);
        if (method == null) {
            throw new NoSuchMethodException(target.getClass().getName() + "." + name);
        }
        return method.invoke(target, argument);
    }

    private static Method method(Class<?> owner, String name, Class<?> type) {
        try {
            Method method = owner.getMethod(name, type);
            if (!Modifier.isPublic(method.getDeclaringClass().getModifiers())) {
                method.setAccessible(true);
            }
            return method;
        } catch (NoSuchMethodException e) {
            return null;
        }
    }
}
