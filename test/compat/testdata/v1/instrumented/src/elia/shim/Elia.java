// Written by eliac instrument. Do not edit.
package elia.shim;

/** What instrumented methods call. No method here throws: a failure surfaces at the next statement. */
public final class Elia {
    private static final ThreadLocal<Operation> CURRENT = new ThreadLocal<>();

    static {
        Driver.load();
    }

    private Elia() {
    }

    /** Starts an operation, unless it is part of the one that is running. A global one waits for the token. */
    public static void enter(String name, Object... keys) {
        Operation outer = CURRENT.get();
        if (outer != null && outer.includes(name)) {
            outer.depth++;
            return;
        }
        Operation operation = new Operation(Plan.get(name), keys, outer);
        CURRENT.set(operation);
        operation.start();
    }

    /** Ends what the matching enter started. */
    public static void exit() {
        Operation operation = CURRENT.get();
        if (operation.depth-- > 0) {
            return;
        }
        if (operation.outer == null) {
            CURRENT.remove();
        } else {
            CURRENT.set(operation.outer);
        }
        operation.exit();
    }

    /** Returns a field of a field of an object, or null if one on the way is null. */
    public static Object field(Object holder, String... path) {
        return Keys.field(holder, path);
    }

    /** Stands for a parameter of an HTTP request, which is only asked for when it is needed. */
    public static Object parameter(Object request, String name) {
        return Keys.parameter(request, name);
    }

    /** Returns an attribute of an HTTP session, or a field of one, given the session or its request. */
    public static Object attribute(Object holder, String name) {
        return Keys.attribute(holder, name);
    }

    static Operation current() {
        return CURRENT.get();
    }
}
