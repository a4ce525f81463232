// Written by eliac instrument. Do not edit.
package elia.shim;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingDeque;

/** An eliad that the application connects to, with the shim's own idle connections to it. */
final class Gateway {
    private static final int MAX_IDLE = 16;
    private static final Map<List<Object>, Gateway> KNOWN = new ConcurrentHashMap<>();
    private static volatile Gateway latest;

    private final java.sql.Driver driver;
    private final String url;
    private final Properties properties;
    private final BlockingDeque<Link> idle = new LinkedBlockingDeque<>(MAX_IDLE);

    private Gateway(java.sql.Driver driver, String url, Properties properties) {
        this.driver = driver;
        this.url = url;
        this.properties = properties;
    }

    static Gateway of(java.sql.Driver driver, String url, Properties given) {
        Properties properties = new Properties();
        if (given != null) {
            given.stringPropertyNames().forEach(name -> properties.setProperty(name, given.getProperty(name)));
            properties.putAll(given);
        }
        return KNOWN.computeIfAbsent(Arrays.asList(url, properties), key -> new Gateway(driver, url, properties));
    }

    /** Returns the one that last took a connection, or null. */
    static Gateway latest() {
        return latest;
    }

    Link connect() throws SQLException {
        // Drivers write to the properties that they get.
        Connection connection = driver.connect(url, (Properties) properties.clone());
        latest = this;
        return new Link(this, connection);
    }

    Link idleLink() {
        return idle.pollFirst();
    }

    void takeBack(Link link, boolean usable) {
        if (!usable || !idle.offerFirst(link)) {
            link.discard();
        }
    }
}
