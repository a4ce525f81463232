package desk;

import java.sql.*;

/** The config's entries do not name this transaction. */
public class Report {
    public void run(Connection db) throws SQLException {
        db.prepareStatement("SELECT total FROM counter").executeQuery().next();
        db.commit();
    }
}
