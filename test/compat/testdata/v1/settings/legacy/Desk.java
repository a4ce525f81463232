package legacy.desk;

import java.sql.*;

/** The config's entries name this transaction, and its exclude leaves it out. */
public class Desk {
    public void reset(Connection db) throws SQLException {
        db.prepareStatement("UPDATE counter SET total = 0").executeUpdate();
        db.commit();
    }
}
