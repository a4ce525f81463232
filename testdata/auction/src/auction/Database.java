package auction;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import javax.sql.DataSource;

/** The container's connection pool, which META-INF/context.xml describes. */
final class Database {
    static final String NAME = "java:comp/env/jdbc/auction";

    private static final int ER_DUP_ENTRY = 1062;
    private static final int ER_LOCK_WAIT_TIMEOUT = 1205;

    private final DataSource pool;

    Database() throws NamingException {
        pool = InitialContext.doLookup(NAME);
    }

    /** Borrows a connection for a transaction of one statement, which commits by itself. */
    Connection connect() throws SQLException {
        try {
            return pool.getConnection();
        } catch (SQLException e) {
            // Pools wrap the driver's error and drop its SQLSTATE.
            throw new SQLTransientConnectionException("no connection from " + NAME, "08001", e);
        }
    }

    /** Borrows a connection for several statements. Closing it rolls back what is uncommitted. */
    Connection begin() throws SQLException {
        Connection connection = connect();
        try {
            connection.setAutoCommit(false);
        } catch (SQLException e) {
            connection.close();
            throw e;
        }
        return connection;
    }

    static boolean isDuplicate(SQLException e) {
        return e.getErrorCode() == ER_DUP_ENTRY;
    }

    static boolean isDeadlock(SQLException e) {
        return "40001".equals(e.getSQLState());
    }

    /** Tells whether the same request may succeed later. */
    static boolean isTemporary(SQLException e) {
        return isDeadlock(e) || e.getErrorCode() == ER_LOCK_WAIT_TIMEOUT
                || (e.getSQLState() != null && e.getSQLState().startsWith("08"));
    }
}
