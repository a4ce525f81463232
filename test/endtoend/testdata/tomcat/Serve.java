import java.io.File;
import org.apache.catalina.Context;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.startup.Tomcat;

/**
 * Serves a web application in Tomcat on a free loopback port, once for each JDBC URL, as /0, /1 and so on.
 * Each has its own classes, like an application server of its own. It ends when its input does.
 *
 * Arguments: Tomcat's folder, the application's, the property that takes the URL, and the URLs.
 */
public final class Serve {
    public static void main(String[] args) throws Exception {
        Tomcat tomcat = new Tomcat();
        tomcat.setBaseDir(args[0]);
        tomcat.setAddDefaultWebXmlToWebapp(false);
        tomcat.enableNaming();
        Connector connector = tomcat.getConnector();
        connector.setPort(0);
        connector.setProperty("address", "127.0.0.1");
        tomcat.getHost();
        tomcat.start();
        for (int i = 3; i < args.length; i++) {
            System.setProperty(args[2], args[i]);
            Context context = tomcat.addWebapp(null, "/" + (i - 3), new File(args[1]).getAbsolutePath());
            if (!context.getState().isAvailable()) {
                System.exit(1);
            }
        }
        System.out.println(connector.getLocalPort());
        while (System.in.read() >= 0) {
            continue;
        }
        System.exit(0);
    }
}
