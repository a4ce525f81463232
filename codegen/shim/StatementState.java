// Written by eliac instrument. Do not edit.
package elia.shim;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * How a statement was made and what it has been given, so that it can be made again on another connection.
 * An application often fills a statement before the shim finds out that its gateway has gone.
 *
 * <p>A value that cannot be copied is left out. Unless it is set again, the driver then refuses to run the statement.
 */
final class StatementState {
    private static final List<String> RESULTS = Arrays.asList("getResultSet", "getUpdateCount", "getLargeUpdateCount", "getMoreResults",
            "getGeneratedKeys", "wasNull", "cancel", "close");

    /** The call of the connection that made it. */
    final Invocation creation;

    private final Map<String, Invocation> options = new LinkedHashMap<>();
    /** By index or name. */
    private final Map<Object, Invocation> parameters = new LinkedHashMap<>();
    /** For each entry, the calls that set its parameters and then add it. */
    private final List<List<Invocation>> batch = new ArrayList<>();
    private boolean closed;

    StatementState(Invocation creation) {
        this.creation = creation;
    }

    static boolean setsParameter(Invocation call) {
        return call.arguments.length >= 2 && call.method.getName().startsWith("set");
    }

    /** Tells whether a call would get the same answer from a new statement, and is not about what the old one has run. */
    boolean suitsNewStatement(Invocation call) {
        String name = call.method.getName();
        boolean outParameter = name.startsWith("get") && call.arguments.length > 0 && creation.method.getName().equals("prepareCall");
        return !closed && !outParameter && !RESULTS.contains(name);
    }

    /** Notes a call that has succeeded. */
    void called(Invocation call) {
        String name = call.method.getName();
        if (setsParameter(call)) {
            parameters.put(call.arguments[0], call.snapshot());
        } else if (name.equals("registerOutParameter")) {
            options.put(name + call.arguments[0], call);
        } else if (name.startsWith("set") || name.equals("closeOnCompletion")) {
            options.remove(name);
            options.put(name, call);
        } else if (name.equals("addBatch")) {
            List<Invocation> entry = new ArrayList<>(parameters.values());
            entry.add(call);
            batch.add(entry);
        } else if (name.equals("clearParameters")) {
            parameters.clear();
        } else if (name.equals("clearBatch")) {
            batch.clear();
        } else if (name.equals("close")) {
            closed = true;
        }
    }

    /** Notes that an execution is over, with success or not. */
    void executed(Invocation call) {
        if (call.method.getName().endsWith("Batch")) {
            batch.clear();
        }
    }

    Object recreate(Connection connection) throws SQLException {
        Object statement = creation.on(connection);
        for (Invocation option : options.values()) {
            option.on(statement);
        }
        for (List<Invocation> entry : batch) {
            fill(statement, entry);
        }
        fill(statement, parameters.values());
        return statement;
    }

    private void fill(Object statement, Iterable<Invocation> calls) throws SQLException {
        if (!batch.isEmpty() && statement instanceof PreparedStatement) {
            ((PreparedStatement) statement).clearParameters();
        }
        for (Invocation call : calls) {
            if (call != null) {
                call.on(statement);
            }
        }
    }
}
