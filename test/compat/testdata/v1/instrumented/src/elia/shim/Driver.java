// Written by eliac instrument. Do not edit.
package elia.shim;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Properties;
import java.util.logging.Logger;

/**
 * Takes URLs such as jdbc:elia:mariadb://host:4400/shop, and hands them without "elia:" to the
 * application's own driver. A plain MariaDB or MySQL URL is passed through, so the same build also
 * runs on one database.
 */
public final class Driver implements java.sql.Driver {
    private static final String PREFIX = "jdbc:elia:";
    private static final String[] REAL = {"com.mysql.cj.jdbc.Driver", "org.mariadb.jdbc.Driver", "com.mysql.jdbc.Driver"};

    static {
        try {
            DriverManager.registerDriver(new Driver());
        } catch (SQLException e) {
            throw new ExceptionInInitializerError(e);
        }
    }

    /** Loading the class registers it. */
    static void load() {
    }

    /** Stands in for DriverManager's method, which does not look for drivers in a web application. */
    public static Connection getConnection(String url) throws SQLException {
        return DriverManager.getConnection(url);
    }

    /** Stands in for DriverManager's method. */
    public static Connection getConnection(String url, Properties properties) throws SQLException {
        return DriverManager.getConnection(url, properties);
    }

    /** Stands in for DriverManager's method. */
    public static Connection getConnection(String url, String user, String password) throws SQLException {
        return DriverManager.getConnection(url, user, password);
    }

    @Override
    public boolean acceptsURL(String url) {
        return url != null && (url.startsWith(PREFIX) || url.startsWith("jdbc:mariadb:") || url.startsWith("jdbc:mysql:"));
    }

    @Override
    public Connection connect(String url, Properties properties) throws SQLException {
        if (!acceptsURL(url)) {
            return null;
        }
        String plain = plain(url);
        if (plain.equals(url)) {
            return real(url).connect(url, properties);
        }
        return Wrapper.wrap(Gateway.of(real(plain), plain, properties).connect());
    }

    private static String plain(String url) {
        return url.startsWith(PREFIX) ? "jdbc:" + url.substring(PREFIX.length()) : url;
    }

    private static java.sql.Driver real(String url) throws SQLException {
        List<java.sql.Driver> drivers = new ArrayList<>(Collections.list(DriverManager.getDrivers()));
        for (int i = 0; ; i++) {
            for (java.sql.Driver driver : drivers) {
                if (!(driver instanceof Driver) && driver.acceptsURL(url)) {
                    return driver;
                }
            }
            if (i == REAL.length) {
                // The rest of the URL may hold a password.
                throw new SQLException("elia: no JDBC driver on the class path takes " + url.replaceFirst("(?s)^(jdbc:\\w*:?).*", "$1") + " URLs", "08001");
            }
            try {
                drivers.add((java.sql.Driver) Class.forName(REAL[i]).getConstructor().newInstance());
            } catch (ReflectiveOperationException absent) {
                continue;
            }
        }
    }

    @Override
    public DriverPropertyInfo[] getPropertyInfo(String url, Properties properties) throws SQLException {
        return real(plain(url)).getPropertyInfo(plain(url), properties);
    }

    @Override
    public int getMajorVersion() {
        return 1;
    }

    @Override
    public int getMinorVersion() {
        return 0;
    }

    @Override
    public boolean jdbcCompliant() {
        return false;
    }

    @Override
    public Logger getParentLogger() {
        return Operation.LOG;
    }
}
