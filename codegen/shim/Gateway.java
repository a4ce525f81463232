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

/** The eliad that a URL names, or any of several, with the shim's own idle connections to it. */
final class Gateway {
    private static final int MAX_IDLE = 16;
    private static final Map<List<Object>, Gateway> KNOWN = new ConcurrentHashMap<>();
    private static volatile Gateway latest;

    final Hosts hosts;

    private final java.sql.Driver driver;
    private final Properties properties;
    private final BlockingDeque<Link> idle = new LinkedBlockingDeque<>(MAX_IDLE);

    private Gateway(java.sql.Driver driver, String url, Properties properties) {
        this.driver = driver;
        this.hosts = new Hosts(url);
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
        Link link = new Link(this);
        connect(link);
        latest = this;
        return link;
    }

    /** Gives a link a new connection with its state, to the first host that takes it. */
    void connect(Link link) throws SQLException {
        SQLException failure = null;
        for (int host : hosts.order()) {
            Connection connection = null;
            try {
                // Drivers write to the properties that they get.
                connection = driver.connect(hosts.url(host), (Properties) properties.clone());
                link.state.restore(connection);
                link.use(connection, host);
                return;
            } catch (SQLException e) {
                hosts.failed(host);
                Link.discard(connection);
                if (failure == null) {
                    failure = e;
                } else {
                    failure.addSuppressed(e);
                }
            }
        }
        throw failure;
    }

    Link idleLink() {
        return idle.pollFirst();
    }

    void release(Link link, boolean usable) {
        if (!usable || !idle.offerFirst(link)) {
            link.discard();
        }
    }
}
