package clients.runner;

import clients.Accounts;
import clients.Database;
import clients.Report;
import clients.owned.Batcher;
import clients.owned.Items;
import clients.owned.Ledger;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import org.springframework.context.ApplicationContext;
import org.springframework.transaction.support.TransactionTemplate;

/** What pools, drivers and tools do outside any operation. The analysis does not see this class. */
public final class Outside {
    private final String url;
    private final ApplicationContext context;

    Outside(String url, ApplicationContext context) {
        this.url = url;
        this.context = context;
    }

    /** Returns a connection of the real driver, with no pool and no shim. */
    private Connection plain() throws SQLException {
        return DriverManager.getConnection(url.replace("jdbc:elia:", "jdbc:"));
    }

    public void identity(int k) throws SQLException {
        new Accounts().register(k);
        try (Connection c = Database.open(); Statement s = c.createStatement()) {
            Report.expect("database", Report.rows(s.executeQuery("SELECT DATABASE(), USER() IS NULL, @@session.auto_increment_increment > 0")), "(test, 0, 1)");
            Report.say("user", c.getMetaData().getUserName());
            Report.say("largest packet", Report.rows(s.executeQuery("SELECT @@max_allowed_packet")));
            c.setCatalog("test");
            List<String> tables = new ArrayList<>();
            for (ResultSet rows = c.getMetaData().getTables("test", null, "%", new String[] {"TABLE"}); rows.next(); ) {
                tables.add(rows.getString("TABLE_NAME"));
            }
            Report.say("tables", tables);
        }
    }

    /** Frameworks read the schema when they start. These tables are partitioned, and the procedure writes to one. */
    public void schema(int k) throws SQLException {
        try (Connection c = Database.open()) {
            Report.say("columns", Report.rows(c.getMetaData().getColumns("test", null, "owned_item", "%")));
            Report.say("foreign keys", Report.sortedRows(c.getMetaData().getExportedKeys("test", null, "owned_item")));
            Report.say("parameters", Report.rows(c.getMetaData().getProcedureColumns("test", null, "owned_add", "%")));
            int count = 0;
            for (ResultSet all = c.getMetaData().getColumns("test", null, "%", "%"); all.next(); ) {
                count += all.getString("TABLE_NAME").startsWith("elia_") ? 0 : 1;
            }
            Report.say("columns of all tables", count);
            Report.say("procedures", Report.rows(c.getMetaData().getProcedures("test", null, "owned_add")));
        }
    }

    /** Flyway sends these. */
    public void migrationTool(int k) throws SQLException {
        try (Connection c = Database.open(); Statement s = c.createStatement()) {
            Report.expect("settings", Report.rows(s.executeQuery("SELECT @@foreign_key_checks + 0, @@sql_safe_updates + 0")), "(1, 0)");
            Report.expect("restored", s.execute("SET foreign_key_checks=1, sql_safe_updates=0"), "false");
            Report.expect("a comment", s.execute("/* nothing to do */"), "false");
            Report.expect("a comment line", s.execute("-- nothing to do"), "false");
        }
    }

    public void mistakes(int k) throws SQLException {
        try (Connection c = Database.open(); Statement s = c.createStatement()) {
            Report.failure("syntax", () -> s.executeQuery("SELECT 1 +"));
            Report.failure("table", () -> s.executeQuery("SELECT 1 FROM nowhere"));
            Report.failure("column", () -> c.prepareStatement("SELECT nothing").executeQuery());
            Report.failure("variable", () -> s.execute("SET time_zone = 'nowhere'"));
        }
    }

    /** The pool must notice a connection that died while it was idle. */
    public void validation(int k) throws SQLException {
        long id;
        try (Connection c = Database.open(); Statement s = c.createStatement()) {
            ResultSet row = s.executeQuery("SELECT CONNECTION_ID()");
            row.next();
            id = row.getLong(1);
            Report.expect("alive", c.isValid(5), "true");
        }
        try (Connection killer = plain(); Statement s = killer.createStatement()) {
            s.execute("KILL " + id);
            // A connection dies a moment after its KILL, and is unknown from then on.
            Report.failure("gone", () -> {
                for (int i = 0; i < 3000; i++) {
                    s.execute("KILL " + id);
                    Thread.sleep(10);
                }
            });
        }
        for (int i = 0; i < Database.POOL_SIZE; i++) {
            context.getBean(Ledger.class).required(k + 1, i);
        }
        new Items().show(k + 1);
    }

    /** Both drivers offer pools a reset, which must restore the session's defaults. */
    public void reset(int k) throws SQLException {
        try (Connection c = plain(); Statement s = c.createStatement()) {
            s.execute("SET group_concat_max_len = 77");
            c.setAutoCommit(false);
            if (c.isWrapperFor(org.mariadb.jdbc.Connection.class)) {
                c.unwrap(org.mariadb.jdbc.Connection.class).reset();
            } else {
                c.unwrap(com.mysql.cj.jdbc.JdbcConnection.class).resetServerState();
            }
            Report.say("afterwards", c.getAutoCommit() + Report.rows(c.createStatement().executeQuery("SELECT @@group_concat_max_len, @@autocommit + 0")));
        }
    }

    /** A client with no shim announces a binary key itself. Its second visit must find the row of the shim's first. */
    public void binaryKey(int k) throws SQLException {
        for (int i = 0; i < 3; i++) {
            byte[] token = {0, -1, '\'', '\\', (byte) (k >> 8), (byte) k, (byte) i};
            Report.expect("first visit " + i, new Accounts().visit(token), "1");
            try (Connection c = plain(); PreparedStatement visit = c.prepareStatement(Accounts.VISIT)) {
                if (url.startsWith("jdbc:elia:")) {
                    PreparedStatement begin = c.prepareStatement("SELECT elia_begin('Accounts.visit', ?)");
                    begin.setBytes(1, token);
                    begin.executeQuery().close();
                }
                visit.setBytes(1, token);
                Report.expect("second visit " + i, visit.executeUpdate(), "2");
            }
        }
    }

    /** One transaction spans two operations with different keys. The first one's batch must not run as part of the second. */
    public void twoOperationsInOneTransaction(int k) throws SQLException {
        Batcher batcher = context.getBean(Batcher.class);
        Report.outcome("commit", () -> context.getBean(TransactionTemplate.class).execute(status -> {
            batcher.insert(k, 1, 2);
            batcher.insert(k + 1, 1, 2);
            return null;
        }));
        for (int key = k; key <= k + 1; key++) {
            Report.say("rows of operation " + (key - k), new Items().remove(key));
        }
    }
}
