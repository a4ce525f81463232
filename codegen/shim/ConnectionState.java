// Written by eliac instrument. Do not edit.
package elia.shim;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What an application has set on a connection, so that one to another gateway can take its place. */
final class ConnectionState {
    private interface Setting {
        void apply(Connection connection) throws SQLException;
    }

    private static final int MAX_SETTINGS = 64;
    /** Blanks, comments, and the opening of a comment that the database runs. */
    private static final String GAP = "(?:\\s|/\\*M?!\\d*|/\\*.*?\\*/|(?:--\\s|#)[^\\n]*+)*+";
    /** The start of a statement that leaves something in the session. The groups are its verb and the word after that. */
    private static final Pattern LASTING = Pattern.compile(
            "(?is)" + GAP + "(BEGIN|START|COMMIT|ROLLBACK|SET|SELECT(?=" + GAP + "elia_))\\b" + GAP + "(@{0,2}\\w*)");
    /** A later item of a SET that is for a system variable. A comparison among a function's arguments is taken for one too. */
    private static final Pattern SYSTEM_ITEM = Pattern.compile(
            "(?is)," + GAP + "(?:(?:NAMES|CHARSET|CHARACTER|SESSION|LOCAL)\\b|(?:@@)?[\\w.`]+" + GAP + ":?=)");

    /** By method or by text, in the order in which each was last used. */
    private final Map<String, Setting> settings = new LinkedHashMap<>();
    /** SQL has begun a transaction, or has set something for the next. */
    private boolean inTransaction;
    /** The session has something that is not known here. */
    private boolean incomplete;

    synchronized boolean canBeRestored() {
        return !incomplete && !inTransaction;
    }

    synchronized void restore(Connection connection) throws SQLException {
        for (Setting setting : settings.values()) {
            setting.apply(connection);
        }
    }

    synchronized void markIncomplete() {
        incomplete = true;
    }

    /** Notes a call of the connection that has succeeded. */
    synchronized void called(Invocation call) {
        String name = call.method.getName();
        if (name.startsWith("set") && !name.equals("setSavepoint")) {
            put(name.equals("setClientInfo") ? name + call.text() : name, call::on);
        } else if ((name.equals("commit") || name.equals("rollback")) && call.arguments.length == 0) {
            inTransaction = false;
        }
    }

    /** Notes SQL that is about to be sent. If it announces an operation by itself it may write, and so must not be repeated. */
    synchronized void willRun(String sql) {
        Matcher statement = LASTING.matcher(sql);
        for (int start = 0; start >= 0; start = nextStatement(sql, start)) {
            if (statement.region(start, sql.length()).lookingAt() && statement.group(1).equalsIgnoreCase("SELECT")) {
                incomplete = true;
            }
        }
    }

    /** Notes SQL that has been sent. It is complete if it has succeeded, and has neither parameters nor a batch. */
    synchronized void ran(String sql, boolean complete) {
        Matcher statement = LASTING.matcher(sql);
        int semicolon = sql.indexOf(';');
        boolean alone = semicolon < 0 || sql.substring(semicolon + 1).trim().isEmpty();
        // A semicolon in a string is taken for the end of a statement too, which at worst keeps the connection where it is.
        for (int start = 0; start >= 0; start = nextStatement(sql, start)) {
            if (statement.region(start, sql.length()).lookingAt()) {
                String next = statement.group(2).toUpperCase(Locale.ROOT);
                // User variables do not outlast an operation.
                if (next.startsWith("@") && !next.startsWith("@@") && !SYSTEM_ITEM.matcher(sql).find(statement.end())) {
                    continue;
                }
                note(statement.group(1).toUpperCase(Locale.ROOT), next, complete && alone ? sql : null);
            }
        }
    }

    private static int nextStatement(String sql, int start) {
        int semicolon = sql.indexOf(';', start);
        return semicolon < 0 ? -1 : semicolon + 1;
    }

    /** The text is null unless it is the whole statement, and can be sent again as it is. */
    private void note(String verb, String next, String text) {
        if (verb.equals("BEGIN") || verb.equals("START") || next.equals("TRANSACTION")) {
            inTransaction = true;
        } else if (verb.equals("COMMIT") || verb.equals("ROLLBACK")) {
            // It may go back to a savepoint, or chain another transaction.
            inTransaction = text == null || !next.isEmpty();
        } else if (next.equals("STATEMENT")) {
            return; // its settings end with it
        } else if (verb.equals("SET") && text != null) {
            put(text, connection -> {
                try (Statement statement = connection.createStatement()) {
                    statement.execute(text);
                }
            });
        } else {
            incomplete = true;
        }
    }

    private void put(String key, Setting setting) {
        settings.remove(key);
        if (settings.size() < MAX_SETTINGS) {
            settings.put(key, setting);
        } else {
            incomplete = true;
        }
    }
}
