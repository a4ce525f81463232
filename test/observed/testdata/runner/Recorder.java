package runner;

import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiFunction;

/** Collects the operations and statements of the current call, on whichever thread they run. */
public final class Recorder {
    static final Messages.Value UNKNOWN = new Messages.Value("unknown", "");

    private static final Map<String, String> LIBRARIES = Map.of(
            "org.apache.ibatis.", "MyBatis", "org.springframework.jdbc.core.", "Spring JDBC", "org.apache.commons.dbutils.", "DbUtils");

    private static BiFunction<Integer, Object[], Map<String, Messages.Value>> inputs;
    private static List<Messages.Operation> operations = new ArrayList<>();
    private static List<Messages.Statement> statements = new ArrayList<>();
    /** The number of transactions that are running, one inside the other. */
    private static int depth;

    private Recorder() {}

    /** Starts a call. The function reads a transaction's inputs, given its arguments. */
    static synchronized void begin(BiFunction<Integer, Object[], Map<String, Messages.Value>> readInputs) {
        inputs = readInputs;
        operations = new ArrayList<>();
        statements = new ArrayList<>();
        depth = 0;
    }

    static synchronized Messages.Call end(String arguments, String thrown) {
        var call = new Messages.Call(arguments, thrown, operations, statements);
        begin(null);
        return call;
    }

    public static synchronized void enter(int transaction, Object[] arguments) {
        depth++;
        if (depth == 1 && inputs != null) {
            operations.add(new Messages.Operation(transaction, inputs.apply(transaction, arguments)));
        }
    }

    public static synchronized void exit() {
        depth--;
    }

    static synchronized Messages.Statement record(String sql, List<Messages.Value> values) {
        var statement = new Messages.Statement();
        statement.sql = sql;
        statement.values = values;
        statement.operation = operations.size() - 1;
        statement.library = library();
        statement.taken = new CopyOnWriteArrayList<>();
        statements.add(statement);
        return statement;
    }

    /** Returns the library that stands between the application and the driver. */
    private static String library() {
        return StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE).walk(frames -> frames
                .takeWhile(frame -> !(frame.getDeclaringClass().getClassLoader() instanceof Loader))
                .flatMap(frame -> LIBRARIES.keySet().stream().filter(frame.getClassName()::startsWith))
                .findFirst().map(LIBRARIES::get).orElse("JDBC"));
    }

    /** Returns an input or a bound value as the driver would send it. */
    static Messages.Value value(Object o) {
        if (o == null) {
            return new Messages.Value("null", "");
        } else if (o instanceof Boolean b) {
            return new Messages.Value("number", b ? "1" : "0");
        } else if (o instanceof Number n && Double.isFinite(n.doubleValue())) {
            return new Messages.Value("number", new BigDecimal(n.toString()).toPlainString());
        } else if (o instanceof byte[] bytes) {
            return new Messages.Value("bytes", HexFormat.of().formatHex(bytes));
        } else if (o instanceof java.sql.Timestamp time) {
            return value(time.toLocalDateTime());
        } else if (o instanceof LocalDateTime time) {
            return value(DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time).replace('T', ' '));
        } else if (o instanceof String || o instanceof Character || o instanceof java.sql.Date || o instanceof LocalDate || o instanceof java.util.UUID) {
            return new Messages.Value("string", o.toString());
        }
        return UNKNOWN;
    }
}
