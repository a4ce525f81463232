package clients.owned;

import clients.Database;
import clients.Report;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;

/** Update counts, generated keys and warnings, under autocommit and in a transaction. */
public class Statements {
    public void counts(int k) throws SQLException {
        try (Connection c = Database.open(); Statement s = c.createStatement()) {
            Report.expect("inserted", s.executeUpdate("INSERT INTO owned_item (k, n) VALUES (" + k + ", 1), (" + k + ", 2)"), "2");
            Report.expect("ROW_COUNT", Report.rows(s.executeQuery("SELECT ROW_COUNT()")), "(2)");
            Report.expect("changed", s.executeUpdate("UPDATE owned_item SET words = 'a;b' WHERE k = " + k), "2");
            Report.say("unchanged", s.executeLargeUpdate("UPDATE owned_item SET words = 'a;b' WHERE k = " + k));
            Report.expect("upserted", s.executeUpdate("INSERT INTO owned_item (k, n) VALUES (" + k + ", 1) ON DUPLICATE KEY UPDATE hits = 5"), "2");
            Report.expect("replaced", s.executeUpdate("REPLACE INTO owned_item (k, n) VALUES (" + k + ", 2)"), "2");
            Report.expect("has rows", s.execute("DELETE FROM owned_item WHERE k = " + k + " AND n = 9"), "false");
            Report.expect("results", s.getUpdateCount() + " " + s.getMoreResults() + " " + s.getUpdateCount(), "0 false -1");
            s.executeQuery("SELECT SQL_CALC_FOUND_ROWS n FROM owned_item WHERE k = " + k + " LIMIT 1");
            Report.expect("FOUND_ROWS", Report.rows(s.executeQuery("SELECT FOUND_ROWS()")), "(2)");
        }
    }

    public void generatedKeys(int k) throws SQLException {
        try (Connection c = Database.open(); Statement s = c.createStatement();
                PreparedStatement insert = c.prepareStatement("INSERT INTO owned_item (k, n) VALUES (?, ?), (?, ?)", Statement.RETURN_GENERATED_KEYS)) {
            insert.setInt(1, k);
            insert.setInt(2, 1);
            insert.setInt(3, k);
            insert.setInt(4, 2);
            insert.executeUpdate();
            String generated = Report.rows(insert.getGeneratedKeys());
            String last = Report.rows(s.executeQuery("SELECT LAST_INSERT_ID()"));
            String stored = Report.rows(s.executeQuery("SELECT id FROM owned_item WHERE k = " + k + " ORDER BY n"));
            Report.expect("keys are the stored ones", !generated.isEmpty() && stored.startsWith(generated) && stored.startsWith(last), "true");
            Report.say("all keys are given", stored.equals(generated));
            Report.say("step of ids", Report.rows(s.executeQuery("SELECT MAX(id) - MIN(id) FROM owned_item WHERE k = " + k)));
        }
    }

    public void warnings(int k) throws SQLException {
        try (Connection c = Database.open(); PreparedStatement s = c.prepareStatement("INSERT IGNORE INTO owned_item (k, n, words) VALUES (?, ?, ?)")) {
            for (int n = 1; n <= 2; n++) {
                s.setInt(1, k);
                s.setInt(2, n);
                s.setString(3, "more than twenty characters");
                s.executeUpdate();
                Report.expect("cut short " + n, Report.warnings(s.getWarnings()), "[1265 Data truncated for column 'words' at row 1]");
                s.clearWarnings();
                s.setString(3, "short");
                Report.expect("ignored " + n, s.executeUpdate(), "0");
                Report.say("duplicate " + n, Report.warnings(s.getWarnings()));
                c.setAutoCommit(false);
            }
            c.commit();
            try (PreparedStatement query = c.prepareStatement("SELECT n / 0 FROM owned_item WHERE k = ?")) {
                query.setInt(1, k);
                query.executeQuery();
                Report.say("of a query", Report.warnings(query.getWarnings()));
            }
            c.commit();
        }
    }

    public void forms(int k) throws SQLException {
        try (Connection c = Database.open(); Statement s = c.createStatement()) {
            Items.insert(c, k, 1);
            s.executeUpdate("/* a tag; from the application */ update `owned_item` set words = {fn ucase('it''s')} where k = " + k + " -- the end");
            Report.say("alias", Report.rows(s.executeQuery("(SELECT i.words FROM owned_item AS i WHERE i.k = '" + k + "') UNION ALL (SELECT 'x');")));
            s.execute("SET @total = 40");
            Report.expect("variable", Report.rows(s.executeQuery("SELECT @total + n FROM owned_item WHERE k = " + k)), "(41)");
            s.execute("START TRANSACTION");
            Items.insert(c, k, 2);
            s.execute("ROLLBACK");
        }
    }
}
