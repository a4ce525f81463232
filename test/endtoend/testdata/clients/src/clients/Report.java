package clients;

import java.nio.charset.StandardCharsets;
import java.sql.BatchUpdateException;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32;

/** Prints what a check sees, as lines of "what: value". */
public final class Report {
    public interface Action {
        void run() throws Exception;
    }

    private Report() {
    }

    public static void say(String what, Object value) {
        System.out.println(what + ": " + String.valueOf(value).replace("\n", "\\n"));
    }

    /** Fails the check unless the value is the one that every driver and database must give. */
    public static void expect(String what, Object value, String wanted) {
        if (!String.valueOf(value).equals(wanted)) {
            throw new AssertionError(what + " is " + value + ", and should be " + wanted);
        }
        say(what, value);
    }

    /** Prints the error of an action, which must fail. */
    public static void failure(String what, Action action) {
        try {
            action.run();
        } catch (Exception e) {
            say(what, describe(e));
            return;
        }
        throw new AssertionError(what + " did not fail");
    }

    /** Prints the error of a statement, which must fail. The analysis would not know its text inside a lambda. */
    public static void refused(String what, PreparedStatement statement) {
        try {
            statement.execute();
        } catch (SQLException e) {
            say(what, describe(e));
            return;
        }
        throw new AssertionError(what + " did not fail");
    }

    /** Prints the error of an action that only some drivers or databases refuse. */
    public static void outcome(String what, Action action) {
        try {
            action.run();
            say(what, "done");
        } catch (Exception e) {
            say(what, describe(e));
        }
    }

    public static String describe(Throwable e) {
        if (!(e instanceof SQLException)) {
            return e.getClass().getSimpleName() + (e.getCause() == null ? "" : " from " + describe(e.getCause()));
        }
        SQLException error = (SQLException) e;
        String counts = e instanceof BatchUpdateException ? Arrays.toString(((BatchUpdateException) e).getUpdateCounts()) : "";
        // The number of a connection and the identity of an object are never the same twice.
        String message = String.valueOf(e.getMessage()).replaceAll("\\(conn=\\d+\\) |@\\p{XDigit}+|(?<=thread id): \\d+", "");
        return e.getClass().getSimpleName() + counts + " " + error.getErrorCode() + " " + error.getSQLState() + " " + message;
    }

    public static List<String> warnings(SQLWarning first) {
        List<String> all = new ArrayList<>();
        for (SQLWarning warning = first; warning != null; warning = warning.getNextWarning()) {
            all.add(warning.getErrorCode() + " " + warning.getMessage());
        }
        return all;
    }

    public static String rows(ResultSet rows) throws SQLException {
        StringBuilder text = new StringBuilder();
        while (rows.next()) {
            for (int i = 1; i <= rows.getMetaData().getColumnCount(); i++) {
                text.append(i == 1 ? "(" : ", ").append(rows.getString(i));
            }
            text.append(")");
        }
        return text.toString();
    }

    /** Returns the rows of a query whose order has ties. */
    public static String sortedRows(ResultSet rows) throws SQLException {
        String[] all = rows(rows).split("(?<=\\))(?=\\()");
        Arrays.sort(all);
        return String.join("", all);
    }

    public static String digest(byte[] bytes) {
        CRC32 sum = new CRC32();
        sum.update(bytes);
        return bytes.length + " bytes, CRC " + sum.getValue();
    }

    public static String digest(String text) {
        return digest(text.getBytes(StandardCharsets.UTF_8));
    }
}
