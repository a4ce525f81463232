package clients;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;

/** It picks rows by no key, which makes their writers global. */
public class Census {
    public void count() throws SQLException {
        try (Connection c = Database.open(); Statement s = c.createStatement()) {
            Report.say("items", Report.rows(s.executeQuery("SELECT COUNT(*), SUM(hits), COUNT(words) FROM shared_item")));
            Report.say("values", Report.rows(s.executeQuery("SELECT COUNT(*) FROM shared_value")));
            Report.say("files", Report.rows(s.executeQuery("SELECT COUNT(*) FROM shared_file")));
        }
    }
}
