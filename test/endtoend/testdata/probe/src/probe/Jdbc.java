package probe;

import java.io.ByteArrayInputStream;
import java.math.BigDecimal;
import java.sql.BatchUpdateException;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.sql.Timestamp;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** Prints what JDBC does. The output must be the same on one database and through a gateway. */
public final class Jdbc {
    static String url;

    /** Arguments: the URL, and the first of three keys that no run has used. */
    public static void main(String[] args) throws Exception {
        url = args[0];
        int k = Integer.parseInt(args[1]);
        for (int i = 0; i < 2; i++) {
            local(k + i);
        }
        global(k + 2);
        say("rows of the global run", countOurs(k + 2));
    }

    static void say(String what, Object value) {
        System.out.println(what + ": " + value);
    }

    static void local(int k) throws Exception {
        try (Connection c = DriverManager.getConnection(url)) {
            checks(c, "mine", k);
        }
    }

    static void global(int k) throws Exception {
        try (Connection c = DriverManager.getConnection(url)) {
            checks(c, "ours", k);
        }
    }

    /** It picks its rows by no key, which makes their writer global. */
    static int countOurs(int k) throws SQLException {
        try (Connection c = DriverManager.getConnection(url); Statement s = c.createStatement()) {
            int count = 0;
            for (ResultSet rows = s.executeQuery("SELECT k FROM ours"); rows.next(); ) {
                count += rows.getInt(1) == k ? 1 : 0;
            }
            return count;
        }
    }

    static void checks(Connection c, String table, int k) throws Exception {
        say("autocommit at first", c.getAutoCommit());
        values(c, table, k);
        counts(c, table, k);
        batches(c, table, k);
        errors(c, table, k);
        transactions(c, table, k);
        large(c, table, k);
        limits(c, table, k);
        try (CallableStatement call = c.prepareCall("{call twice(?, ?)}")) {
            call.setInt(1, 21);
            call.registerOutParameter(2, Types.INTEGER);
            call.execute();
            say("out parameter", call.getInt(2));
        }
        ResultSet keys = c.getMetaData().getPrimaryKeys(c.getCatalog(), null, "note");
        say("metadata", keys.next() ? keys.getString("COLUMN_NAME") : null);
        say("valid", c.isValid(5));
        try (Statement s = c.createStatement()) {
            say("ways back", (s.executeQuery("SELECT 1").getStatement() == s) + " " + (s.getConnection() == c.getMetaData().getConnection()));
        }
    }

    static void insert(Connection c, String table, int k, int n) throws SQLException {
        try (PreparedStatement s = c.prepareStatement("INSERT INTO " + table + " (k, n) VALUES (?, ?)")) {
            s.setInt(1, k);
            s.setInt(2, n);
            s.executeUpdate();
        }
    }

    static List<Integer> numbers(Connection c, String table, int k) throws SQLException {
        List<Integer> all = new ArrayList<>();
        try (Statement s = c.createStatement(); ResultSet rows = s.executeQuery("SELECT n FROM " + table + " WHERE k = " + k + " ORDER BY n")) {
            while (rows.next()) {
                all.add(rows.getInt(1));
            }
        }
        return all;
    }

    static void values(Connection c, String table, int k) throws SQLException {
        try (PreparedStatement s = c.prepareStatement("INSERT INTO " + table + " (k, n, words, amount, ratio, moment) VALUES (?, ?, ?, ?, ?, ?)")) {
            s.setInt(1, k);
            s.setInt(2, 1);
            s.setString(3, "\u00f6';\\\"\u0000\ud83d\ude00");
            s.setBigDecimal(4, new BigDecimal("-12345678901234.000001"));
            s.setDouble(5, 0.1 + 0.2);
            s.setTimestamp(6, Timestamp.valueOf("2024-02-29 23:59:59.123456"));
            s.executeUpdate();
            s.setInt(2, 2);
            s.setNull(3, Types.VARCHAR);
            s.setString(4, "7");
            s.executeUpdate();
        }
        try (PreparedStatement s = c.prepareStatement("SELECT words, amount, ratio, moment, data FROM " + table + " WHERE k = ? ORDER BY n")) {
            s.setInt(1, k);
            ResultSet rows = s.executeQuery();
            ResultSetMetaData columns = rows.getMetaData();
            while (rows.next()) {
                for (int i = 1; i <= columns.getColumnCount(); i++) {
                    say(columns.getColumnName(i) + " " + columns.getColumnTypeName(i), Arrays.toString(String.valueOf(rows.getObject(i)).chars().toArray()));
                }
            }
        }
        try (PreparedStatement s = c.prepareStatement("SELECT 1 / 0")) {
            s.executeQuery();
            say("warning", s.getWarnings().getErrorCode());
        }
    }

    static void counts(Connection c, String table, int k) throws SQLException {
        try (PreparedStatement s = c.prepareStatement("UPDATE " + table + " SET words = 'same' WHERE k = ?")) {
            s.setInt(1, k);
            say("changed", s.executeUpdate());
            say("unchanged", s.executeUpdate());
        }
        try (PreparedStatement s = c.prepareStatement("INSERT INTO " + table + " (k, n) VALUES (?, 1) ON DUPLICATE KEY UPDATE words = 'other'")) {
            s.setInt(1, k);
            say("upsert", s.executeUpdate());
        }
    }

    static void batches(Connection c, String table, int k) throws SQLException {
        List<Long> generated = new ArrayList<>();
        List<Long> stored = new ArrayList<>();
        try (PreparedStatement s = c.prepareStatement("INSERT INTO " + table + " (k, n) VALUES (?, ?)", Statement.RETURN_GENERATED_KEYS)) {
            for (int n = 10; n < 14; n++) {
                s.setInt(1, k);
                s.setInt(2, n);
                s.addBatch();
            }
            say("batch", Arrays.toString(s.executeBatch()));
            for (ResultSet keys = s.getGeneratedKeys(); keys.next(); ) {
                generated.add(keys.getLong(1));
            }
            s.setInt(2, 14);
            s.executeUpdate();
            for (ResultSet keys = s.getGeneratedKeys(); keys.next(); ) {
                generated.add(keys.getLong(1));
            }
        }
        try (PreparedStatement s = c.prepareStatement("SELECT id FROM " + table + " WHERE k = ? AND n >= 10 ORDER BY n")) {
            s.setInt(1, k);
            for (ResultSet rows = s.executeQuery(); rows.next(); ) {
                stored.add(rows.getLong(1));
            }
        }
        say("generated keys", generated.size() + " " + generated.equals(stored));
        try (PreparedStatement s = c.prepareStatement("UPDATE " + table + " SET words = ? WHERE k = ? AND n < ?")) {
            for (int n = 1; n < 4; n++) {
                s.setString(1, "a;" + n);
                s.setInt(2, k);
                s.setInt(3, n);
                s.addBatch();
            }
            say("batch of updates", Arrays.toString(s.executeBatch()));
        }
        try (PreparedStatement s = c.prepareStatement("INSERT INTO " + table + " (k, n) VALUES (?, ?)")) {
            for (int n : new int[] {20, 10, 21}) {
                s.setInt(1, k);
                s.setInt(2, n);
                s.addBatch();
            }
            s.executeBatch();
        } catch (BatchUpdateException e) {
            say("failed batch", e.getErrorCode() + " " + Arrays.toString(e.getUpdateCounts()) + " " + numbers(c, table, k));
        }
    }

    static void errors(Connection c, String table, int k) throws SQLException {
        for (int n : new int[] {1, -1}) {
            try {
                insert(c, table, k, n);
            } catch (SQLException e) {
                say("error", e.getClass().getSimpleName() + " " + e.getErrorCode() + " " + e.getSQLState());
            }
        }
    }

    static void transactions(Connection c, String table, int k) throws SQLException {
        c.setAutoCommit(false);
        say("autocommit", c.getAutoCommit());
        insert(c, table, k, 30);
        c.rollback();
        insert(c, table, k, 31);
        errors(c, table, k);
        Savepoint point = c.setSavepoint();
        insert(c, table, k, 32);
        c.rollback(point);
        c.commit();
        insert(c, table, k, 33);
        c.setAutoCommit(true);
        c.setAutoCommit(false);
        c.rollback();
        c.setAutoCommit(true);
        say("after the transactions", numbers(c, table, k));
    }

    static void large(Connection c, String table, int k) throws SQLException {
        byte[] data = new byte[3 << 20];
        new Random(1).nextBytes(data);
        try (PreparedStatement s = c.prepareStatement("INSERT INTO " + table + " (k, n, data) VALUES (?, 40, ?)")) {
            s.setInt(1, k);
            s.setBinaryStream(2, new ByteArrayInputStream(data));
            s.executeUpdate();
        }
        try (PreparedStatement s = c.prepareStatement("SELECT data FROM " + table + " WHERE k = ? AND n = 40")) {
            s.setInt(1, k);
            ResultSet rows = s.executeQuery();
            say("large value", rows.next() && Arrays.equals(data, rows.getBytes(1)));
        }
    }

    static void limits(Connection c, String table, int k) throws Exception {
        try (PreparedStatement s = c.prepareStatement("SELECT n FROM " + table + " WHERE k = ? ORDER BY n")) {
            s.setInt(1, k);
            s.setMaxRows(3);
            s.setFetchSize(2);
            int count = 0;
            for (ResultSet rows = s.executeQuery(); rows.next(); ) {
                count++;
            }
            say("max rows", count + " of " + numbers(c, table, k).size());
        }
        try (PreparedStatement s = c.prepareStatement("SELECT SLEEP(20) FROM " + table + " WHERE k = " + k)) {
            Thread canceller = canceller(s);
            try {
                s.executeQuery();
            } catch (SQLException e) {
                say("cancelled", e.getErrorCode());
            }
            canceller.join();
        }
    }

    static Thread canceller(Statement s) {
        Thread thread = new Thread(() -> {
            try {
                Thread.sleep(300);
                s.cancel();
            } catch (InterruptedException | SQLException e) {
                say("could not cancel", e);
            }
        });
        thread.start();
        return thread;
    }
}
