package clients.owned;

import clients.Database;
import clients.Report;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;

/** Result sets that are streamed, scrolled, limited and updated. */
public class Results {
    /** With 20 items it has 8,000 rows, which is more than the buffers on their way hold. */
    private static final String MANY = "SELECT a.n * b.n + c.n, REPEAT('x', 100) FROM owned_item a, owned_item b, owned_item c WHERE a.k = ? AND b.k = ? AND c.k = ?";

    private static void fill(Connection c, int k, int count) throws SQLException {
        c.setAutoCommit(false);
        for (int n = 1; n <= count; n++) {
            Items.insert(c, k, n);
        }
        c.setAutoCommit(true);
    }

    private static ResultSet stream(PreparedStatement s, int k) throws SQLException {
        s.setFetchSize(Database.streaming);
        s.setInt(1, k);
        s.setInt(2, k);
        s.setInt(3, k);
        return s.executeQuery();
    }

    private static long sum(ResultSet rows) throws SQLException {
        long sum = 0;
        while (rows.next()) {
            sum += rows.getInt(1);
        }
        return sum;
    }

    public void streaming(int k) throws SQLException {
        try (Connection c = Database.open(); PreparedStatement s = c.prepareStatement(MANY)) {
            fill(c, k, 20);
            Report.expect("sum", sum(stream(s, k)), "966000");
            ResultSet rows = stream(s, k);
            rows.next();
            Report.outcome("a statement meanwhile", () -> Items.insert(c, k, 21));
            rows.close();
            Items.insert(c, k, 22);
        }
    }

    /** The caller reads the rows after the operation's method has returned, as that of JdbcTemplate.queryForStream does. */
    public void streamingToTheCaller(int k) throws SQLException {
        Connection[] opened = new Connection[1];
        ResultSet rows = openStream(k, opened);
        try (Connection c = opened[0]) {
            Report.expect("sum", sum(rows), "966000");
            rows.close();
            Report.expect("valid", c.isValid(5), "true");
        }
    }

    private ResultSet openStream(int k, Connection[] opened) throws SQLException {
        Connection c = Database.open();
        opened[0] = c;
        fill(c, k, 20);
        return stream(c.prepareStatement(MANY), k);
    }

    public void limits(int k) throws SQLException {
        try (Connection c = Database.open(); PreparedStatement s = c.prepareStatement("SELECT n FROM owned_item WHERE k = ? ORDER BY n",
                ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_READ_ONLY)) {
            fill(c, k, 5);
            s.setInt(1, k);
            ResultSet rows = s.executeQuery();
            Report.expect("scrolled", rows.last() + " " + rows.getRow() + " " + rows.absolute(2) + " " + rows.getInt(1), "true 5 true 2");
            s.setMaxRows(2);
            Report.expect("limited", Report.rows(s.executeQuery()), "(1)(2)");
            s.setMaxRows(0); // a cache of statements would keep the limit
        }
    }

    /** No other check has this text. On MySQL, Connector/J hangs if it runs a cached statement with a cursor and then without. */
    public void fetchSize(int k) throws SQLException {
        try (Connection c = Database.open(); PreparedStatement s = c.prepareStatement("SELECT n AS fetched FROM owned_item WHERE k = ? ORDER BY n")) {
            fill(c, k, 5);
            s.setInt(1, k);
            s.setFetchSize(2);
            ResultSet rows = s.executeQuery();
            rows.next();
            Items.insert(c, k, 0);
            Report.expect("the rest", Report.rows(rows), "(2)(3)(4)(5)");
        }
    }

    public void updatable(int k) throws SQLException {
        try (Connection c = Database.open(); PreparedStatement s = c.prepareStatement("SELECT id, n, words FROM owned_item WHERE k = ? ORDER BY n",
                ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_UPDATABLE)) {
            fill(c, k, 3);
            s.setInt(1, k);
            ResultSet rows = s.executeQuery();
            rows.next();
            rows.updateString("words", "updated");
            rows.updateRow();
            rows.refreshRow();
            Report.expect("refreshed", rows.getString("words"), "updated");
            rows.next();
            rows.deleteRow();
        }
    }
}
