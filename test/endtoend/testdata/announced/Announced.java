import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** Sends a whole operation of testdata/restart as one query, and loses the connection after its commit. */
public final class Announced {
    public static void main(String[] args) throws Exception {
        Class.forName("elia.shim.Driver");
        try (Connection c = java.sql.DriverManager.getConnection(args[0]); Statement s = c.createStatement()) {
            ResultSet id = s.executeQuery("SELECT CONNECTION_ID()");
            id.next();
            try {
                s.execute("SELECT elia_begin('Shop.addTwo', 900);"
                        + "INSERT INTO line VALUES (900, 256 * FLOOR(RAND() * 1000000), X'00', '+05:00');"
                        + "SELECT elia_end(); KILL " + id.getLong(1));
            } catch (SQLException e) {
                System.out.println(e);
            }
        }
    }
}
