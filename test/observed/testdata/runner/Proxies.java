package runner;

import java.lang.reflect.Array;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;

/** Implements interfaces at run time. */
final class Proxies {
    private Proxies() {}

    /** Returns an object that equals only itself. Its handler gets every other call, and never null for arguments. */
    static <T> T of(Class<T> type, InvocationHandler handler) {
        ClassLoader loader = type.getClassLoader() != null ? type.getClassLoader() : Proxies.class.getClassLoader();
        return type.cast(Proxy.newProxyInstance(loader, new Class<?>[] {type}, (self, method, arguments) -> {
            if (method.getDeclaringClass() != Object.class) {
                return handler.invoke(self, method, arguments == null ? new Object[0] : arguments);
            }
            return switch (method.getName()) {
                case "equals" -> self == arguments[0];
                case "hashCode" -> System.identityHashCode(self);
                default -> type.getSimpleName();
            };
        }));
    }

    static Object forward(Object target, Method method, Object... arguments) throws Throwable {
        try {
            method.setAccessible(true);
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }

    /** Returns what a new field of the type holds. */
    static Object zero(Class<?> type) {
        return type == void.class ? null : Array.get(Array.newInstance(type, 1), 0);
    }
}
