package runner;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Wraps the driver's connections, statements and results, to tell the {@link Recorder} what passes through them. */
final class RecordedConnection {
    private RecordedConnection() {}

    static Connection wrap(Connection real) {
        return Proxies.of(Connection.class, (self, method, arguments) -> {
            Object result = Proxies.forward(real, method, arguments);
            if (!(result instanceof Statement statement)) {
                return result;
            }
            String prepared = method.getName().startsWith("prepare") ? (String) arguments[0] : null;
            return Proxies.of(method.getReturnType(), new RecordedStatement(self, statement, prepared));
        });
    }

    private record Sent(String sql, List<Messages.Value> values) {}

    private static final class RecordedStatement implements InvocationHandler {
        /** The classes of SQLSTATE for missing parameters, and for bad syntax or unknown names. */
        private static final Set<String> MALFORMED = Set.of("07", "42");

        private final Object connection;
        private final Statement real;
        private final String prepared;
        private final List<Messages.Value> bound = new ArrayList<>();
        private final List<Sent> batch = new ArrayList<>();
        private Messages.Statement last;

        RecordedStatement(Object connection, Statement real, String prepared) {
            this.connection = connection;
            this.real = real;
            this.prepared = prepared;
        }

        @Override
        public Object invoke(Object self, Method method, Object[] arguments) throws Throwable {
            String name = method.getName();
            if (name.startsWith("execute")) {
                return execute(self, method, arguments);
            }
            Object result = Proxies.forward(real, method, arguments);
            switch (name) {
                case "getConnection" -> result = connection;
                case "getResultSet" -> result = watch(result, self, last);
                case "getGeneratedKeys" -> result = watch(result, self, null);
                case "addBatch" -> batch.add(current(arguments));
                case "clearBatch" -> batch.clear();
                case "clearParameters" -> bound.clear();
                default -> {
                    if (name.startsWith("set") && arguments.length >= 2 && arguments[0] instanceof Integer index) {
                        bind(index, name.equals("setNull") ? null : arguments[1]);
                    }
                }
            }
            return result;
        }

        private void bind(int index, Object value) {
            while (bound.size() < index) {
                bound.add(Recorder.UNKNOWN);
            }
            bound.set(index - 1, Recorder.value(value));
        }

        private Sent current(Object[] arguments) {
            return arguments.length > 0 ? new Sent((String) arguments[0], List.of()) : new Sent(prepared, List.copyOf(bound));
        }

        private Object execute(Object self, Method method, Object[] arguments) throws Throwable {
            List<Sent> sent = List.of(current(arguments));
            if (method.getName().endsWith("Batch")) {
                sent = List.copyOf(batch);
                batch.clear();
            }
            for (Sent one : sent) {
                last = Recorder.record(one.sql(), one.values());
            }
            try {
                return watch(Proxies.forward(real, method, arguments), self, last);
            } catch (SQLException e) {
                // Of a longer batch, it is not known which statement was refused.
                if (sent.size() == 1 && e.getSQLState() != null) {
                    last.refused = MALFORMED.stream().anyMatch(e.getSQLState()::startsWith);
                }
                throw e;
            }
        }

        /** If the result is a result set, notes in the query each column that is taken from it. */
        private static Object watch(Object result, Object statement, Messages.Statement query) {
            if (!(result instanceof ResultSet rows)) {
                return result;
            }
            return Proxies.of(ResultSet.class, (self, method, arguments) -> {
                if (method.getName().equals("getStatement")) {
                    return statement;
                }
                Object value = Proxies.forward(rows, method, arguments);
                if (query != null && method.getName().startsWith("get") && arguments.length > 0) {
                    int index = arguments[0] instanceof Integer position ? position : rows.findColumn((String) arguments[0]);
                    String column = rows.getMetaData().getColumnLabel(index).toLowerCase(Locale.ROOT);
                    if (!query.taken.contains(column)) {
                        query.taken.add(column);
                    }
                }
                return value;
            });
        }
    }
}
