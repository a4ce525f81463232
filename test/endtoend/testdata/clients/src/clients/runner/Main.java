package clients.runner;

import clients.Census;
import clients.Database;
import clients.Report;
import java.io.PrintStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.springframework.context.ApplicationContext;

/** Runs the checks. It prints "# CHECK ROUTE" before the lines of each, and "thrown: …" if one fails. */
public final class Main {
    private static final List<String> CHECKS = Arrays.asList("Statements", "Batches", "Values", "LargeObjects", "Results", "Transactions",
            "Errors", "Procedures", "Metadata", "Contention", "Services", "Mappers", "Callers", "Waits", "Bulk");
    /** These take seconds, so a run gives them only one of the routes. */
    private static final List<String> SLOW = Arrays.asList("Waits", "Bulk");
    private static final List<String> HELPERS = Arrays.asList("Items", "Ledger", "Batcher");
    private static final int SERVERS = 3;

    /**
     * The application connects to server 0, and an integer key belongs to the server of its remainder. Most global
     * operations have no key, and the gateway spreads them over the servers, so two runs in a row take different ones.
     */
    private enum Route {
        LOCAL("owned", 0), FORWARDED("owned", 1), GLOBAL("shared", 0), GLOBAL_ELSEWHERE("shared", 2);

        final String checks;
        final int server;

        Route(String checks, int server) {
            this.checks = checks;
            this.server = server;
        }
    }

    private Main() {
    }

    /** Arguments: the URL, the pool, its default for autocommit, and the number of this run on these databases. */
    public static void main(String[] args) throws Exception {
        System.setOut(new PrintStream(System.out, true, "UTF-8"));
        String url = args[0];
        int run = Integer.parseInt(args[3]);
        Database.pool = Pools.open(args[1], url, Boolean.parseBoolean(args[2]));
        // If it cannot connect, that is one error and not one for each check.
        Database.open().close();
        Database.streaming = url.contains(":mysql:") ? Integer.MIN_VALUE : 100;
        List<String> classes = new ArrayList<>(CHECKS);
        classes.addAll(HELPERS);
        ApplicationContext owned = Wiring.context("owned", classes);
        ApplicationContext shared = Wiring.context("shared", classes);

        int k = 1000 * SERVERS * run;
        for (String name : CHECKS) {
            for (Method check : checksOf(Class.forName("clients.owned." + name))) {
                k += SERVERS;
                for (Route route : Route.values()) {
                    if (!SLOW.contains(name) || route.ordinal() == run % Route.values().length) {
                        ApplicationContext context = route.checks.equals("owned") ? owned : shared;
                        System.out.println("# " + name + "." + check.getName() + " " + route);
                        call(context.getBean(Class.forName("clients." + route.checks + "." + name)), check.getName(), k + route.server);
                        call(context.getBean(Class.forName("clients." + route.checks + ".Items")), "show", k + route.server);
                    }
                }
            }
        }
        for (Method check : checksOf(Outside.class)) {
            k += SERVERS;
            System.out.println("# Outside." + check.getName() + " UNANNOUNCED");
            call(new Outside(url, owned), check.getName(), k);
        }
        System.out.println("# Census.count LOCAL");
        new Census().count();
        System.exit(0);
    }

    static String realDriver(String url) {
        return url.contains(":mysql:") ? "com.mysql.cj.jdbc.Driver" : "org.mariadb.jdbc.Driver";
    }

    private static Method[] checksOf(Class<?> type) {
        return Arrays.stream(type.getMethods()).filter(m -> Arrays.equals(m.getParameterTypes(), new Class<?>[] {int.class}))
                .sorted(Comparator.comparing(Method::getName)).toArray(Method[]::new);
    }

    private static void call(Object bean, String method, int k) throws ReflectiveOperationException {
        try {
            bean.getClass().getMethod(method, int.class).invoke(bean, k);
        } catch (InvocationTargetException e) {
            Report.say("thrown", e.getCause());
            e.getCause().printStackTrace();
        }
    }
}
