package clients;

import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.DataSource;

/** Gives connections to the checks that use plain JDBC. */
public final class Database {
    public static final int POOL_SIZE = 4;

    public static DataSource pool;
    /** The fetch size with which this run's driver streams a result. */
    public static int streaming;

    private Database() {
    }

    /** Returns a connection under autocommit, whatever the pool's default is. */
    public static Connection open() throws SQLException {
        Connection c = pool.getConnection();
        c.setAutoCommit(true);
        return c;
    }
}
