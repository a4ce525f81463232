package clients;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;

/** Its tables are partitioned, one of them by a binary key. */
public class Accounts {
    public static final String VISIT = "INSERT INTO session VALUES (?, 1) ON DUPLICATE KEY UPDATE visits = visits + 1";

    public void register(int id) throws SQLException {
        try (Connection c = Database.open(); PreparedStatement s = c.prepareStatement("REPLACE INTO user VALUES (?, 'someone')")) {
            s.setInt(1, id);
            Report.expect("registered", s.executeUpdate(), "1");
        }
    }

    public int visit(byte[] token) throws SQLException {
        try (Connection c = Database.open(); PreparedStatement s = c.prepareStatement(VISIT)) {
            s.setBytes(1, token);
            return s.executeUpdate();
        }
    }
}
