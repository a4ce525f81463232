package auction;

import java.sql.Driver;
import java.util.ServiceLoader;
import javax.servlet.ServletContext;
import javax.servlet.ServletContextEvent;
import javax.servlet.ServletContextListener;

/** Reads the settings at start-up and holds what the servlets share. */
public final class Application implements ServletContextListener {
    private static final String PREFIX = "auction.jdbc.";

    Directory directory;
    Users users;
    Listings listings;
    Items items;
    Trades trades;
    Comments comments;
    private Pool pool;

    static Application of(ServletContext context) {
        return (Application) context.getAttribute(Application.class.getName());
    }

    @Override
    public void contextInitialized(ServletContextEvent event) {
        ServletContext context = event.getServletContext();
        String url = setting(context, "url");
        if (url == null) {
            throw new IllegalStateException(
                    "set " + PREFIX + "url as a context parameter or a system property");
        }
        String size = setting(context, "connections");
        if (size == null || !size.matches("[1-9][0-9]{0,3}")) {
            throw new IllegalStateException(PREFIX + "connections must be from 1 to 9999");
        }
        // DriverManager does not look in WEB-INF/lib by itself.
        for (Driver driver : ServiceLoader.load(Driver.class)) {
            context.log("found JDBC driver " + driver.getClass().getName());
        }
        pool = new Pool(url, setting(context, "user"), setting(context, "password"),
                Integer.parseInt(size));
        directory = new Directory(pool);
        users = new Users(pool);
        listings = new Listings(pool);
        items = new Items(pool);
        trades = new Trades(pool);
        comments = new Comments(pool);
        context.setAttribute(Application.class.getName(), this);
    }

    @Override
    public void contextDestroyed(ServletContextEvent event) {
        if (pool != null) {
            pool.shutDown();
        }
    }

    private static String setting(ServletContext context, String name) {
        String value = System.getProperty(PREFIX + name, context.getInitParameter(PREFIX + name));
        return value == null || value.isEmpty() ? null : value;
    }
}
