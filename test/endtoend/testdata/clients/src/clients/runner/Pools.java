package clients.runner;

import clients.Database;
import com.zaxxer.hikari.HikariDataSource;
import java.sql.SQLException;
import javax.sql.DataSource;
import org.apache.tomcat.jdbc.pool.ConnectionPool;
import org.apache.tomcat.jdbc.pool.JdbcInterceptor;
import org.apache.tomcat.jdbc.pool.PooledConnection;

/** Pools that validate a connection before they give it out. */
final class Pools {
    /** Restores only autocommit. Tomcat's ConnectionState would also answer isReadOnly in the driver's place. */
    public static final class RestoreAutocommit extends JdbcInterceptor {
        @Override
        public void reset(ConnectionPool pool, PooledConnection pooled) {
            try {
                if (pooled != null) {
                    pooled.getConnection().setAutoCommit(pool.getPoolProperties().getDefaultAutoCommit());
                }
            } catch (SQLException e) {
                throw new IllegalStateException(e);
            }
        }
    }

    private Pools() {
    }

    static DataSource open(String kind, String url, boolean autocommit) {
        String driver = url.startsWith("jdbc:elia:") ? "elia.shim.Driver" : Main.realDriver(url);
        if (kind.equals("hikari")) {
            // HikariCP would otherwise not validate a connection that was used in the last half second.
            System.setProperty("com.zaxxer.hikari.aliveBypassWindowMs", "-1");
            HikariDataSource pool = new HikariDataSource();
            pool.setDriverClassName(driver);
            pool.setJdbcUrl(url);
            pool.setMaximumPoolSize(Database.POOL_SIZE);
            pool.setAutoCommit(autocommit);
            return pool;
        }
        org.apache.tomcat.jdbc.pool.DataSource pool = new org.apache.tomcat.jdbc.pool.DataSource();
        pool.setDriverClassName(driver);
        pool.setUrl(url);
        pool.setInitialSize(1);
        pool.setMinIdle(1);
        pool.setMaxIdle(Database.POOL_SIZE);
        pool.setMaxActive(Database.POOL_SIZE);
        pool.setDefaultAutoCommit(autocommit);
        pool.setRollbackOnReturn(true);
        pool.setTestOnBorrow(true);
        pool.setValidationQuery("SELECT 1");
        pool.setValidationInterval(0);
        pool.setJdbcInterceptors(RestoreAutocommit.class.getName() + ";StatementFinalizer");
        return pool;
    }
}
