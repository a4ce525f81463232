package habits;

import java.lang.reflect.Method;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.Level;
import java.util.logging.Logger;

/** Runs every habit from many threads at once. Reflection keeps this class out of the plan. */
public final class Main {
    /** The line of Desk.java that throws. */
    private static final int THROWN_AT = 119;
    private static final int SERVERS = 3;
    static final CyclicBarrier MEETING = new CyclicBarrier(SERVERS + 1);
    static final Method DISPATCH = find(Main.class, "dispatched");
    private static final Logger SHIM = Logger.getLogger("elia");
    private static final AtomicInteger NUMBERS = new AtomicInteger();

    /** Arguments: the URL, the number of threads, and that of rounds. */
    public static void main(String[] args) throws Exception {
        Pool.url = args[0];
        SHIM.setLevel(Level.SEVERE);
        call("readWithoutCommit");
        int threads = Integer.parseInt(args[1]);
        ExecutorService executor = Executors.newFixedThreadPool(threads);
        List<Future<?>> results = new ArrayList<>();
        // With a reader on each server, the writer meets one wherever it runs.
        for (int i = 0; i < SERVERS; i++) {
            results.add(executor.submit(() -> find(Desk.class, "readThenMonitor").invoke(null)));
        }
        MEETING.await();
        synchronized (Pool.class) {
            MEETING.await();
            try {
                find(Pool.class, "stamp").invoke(null);
            } catch (Exception e) {
                executor.shutdown();
                throw e;
            }
        }
        for (int i = 0; i < threads * Integer.parseInt(args[2]); i++) {
            results.add(executor.submit(Main::round));
        }
        executor.shutdown();
        for (Future<?> result : results) {
            result.get();
        }
    }

    static Void round() throws Exception {
        for (String name : new String[] {"monitorFirst", "monitorLater", "commitTwice", "nested", "readWithoutCommit", "writeWithoutCommit", "thenDispatch"}) {
            call(name);
        }
        find(Pool.class, "stamp").invoke(null);
        try {
            call("throwAndLeak");
        } catch (java.lang.reflect.InvocationTargetException e) {
            if (!(e.getCause() instanceof IllegalStateException) || e.getCause().getStackTrace()[0].getLineNumber() != THROWN_AT) {
                throw e;
            }
        }
        Connection c = Pool.take();
        Pool.CONTAINER.set(c);
        find(Desk.class, "managed").invoke(new Desk());
        c.commit();
        Pool.give(c);
        return null;
    }

    static void dispatched() throws Exception {
        String name = "J\u00f6'\\" + NUMBERS.incrementAndGet();
        find(Desk.class, "note").invoke(null, new Desk.Person(name), 1);
        if (!find(Desk.class, "notes").invoke(null, name.toUpperCase().replace('\u00d6', 'o')).equals(1)) {
            throw new AssertionError("the note of " + name + " is on another server");
        }
        call("monitorFirst");
    }

    private static void call(String name) throws Exception {
        find(Desk.class, name).invoke(null);
    }

    private static Method find(Class<?> type, String name) {
        for (Method method : type.getDeclaredMethods()) {
            if (method.getName().equals(name)) {
                return method;
            }
        }
        throw new AssertionError(name);
    }
}
