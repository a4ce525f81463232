package runner;

import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Logger;
import javax.naming.Context;
import javax.naming.NamingException;
import javax.naming.spi.NamingManager;
import javax.sql.DataSource;
import org.springframework.jdbc.datasource.SimpleDriverDataSource;

/** The only driver that applications see. Whatever URL or JNDI name they ask for, they get the test's database. */
final class Database implements Driver {
    static final DataSource SOURCE = new SimpleDriverDataSource(new Database(), "jdbc:recorded");

    private static final Driver MARIADB = new org.mariadb.jdbc.Driver();
    private static final List<Connection> OPENED = new CopyOnWriteArrayList<>();
    private static String url;

    static void install() throws SQLException, NamingException {
        for (Driver driver : Collections.list(DriverManager.getDrivers())) {
            DriverManager.deregisterDriver(driver);
        }
        DriverManager.registerDriver(new Database());
        NamingManager.setInitialContextFactoryBuilder(settings -> ignored -> names());
    }

    private static Context names() {
        return Proxies.of(Context.class, (self, method, arguments) -> {
            if (!method.getName().equals("lookup")) {
                return Proxies.zero(method.getReturnType());
            }
            return arguments[0].toString().matches("java:/?comp/env/?") ? self : SOURCE;
        });
    }

    /** Closes what the last application left open, and turns to another database. */
    static void use(String newUrl) throws SQLException {
        for (Connection connection : OPENED) {
            connection.close();
        }
        OPENED.clear();
        url = newUrl;
    }

    /** Commits what a call left open, as a filter or a container would. */
    static void commitAll() throws SQLException {
        for (Connection connection : OPENED) {
            if (connection.isClosed()) {
                OPENED.remove(connection);
            } else {
                try (var statement = connection.createStatement()) {
                    statement.execute("COMMIT");
                    statement.execute("UNLOCK TABLES");
                }
            }
        }
    }

    @Override
    public Connection connect(String ignoredUrl, Properties ignoredLogin) throws SQLException {
        Connection connection = MARIADB.connect(url, new Properties());
        OPENED.add(connection);
        return RecordedConnection.wrap(connection);
    }

    @Override public boolean acceptsURL(String any) { return true; }
    @Override public DriverPropertyInfo[] getPropertyInfo(String any, Properties info) { return new DriverPropertyInfo[0]; }
    @Override public int getMajorVersion() { return MARIADB.getMajorVersion(); }
    @Override public int getMinorVersion() { return MARIADB.getMinorVersion(); }
    @Override public boolean jdbcCompliant() { return MARIADB.jdbcCompliant(); }
    @Override public Logger getParentLogger() { return Logger.getGlobal(); }
}
