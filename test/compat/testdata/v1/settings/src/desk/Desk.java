package desk;

import java.sql.*;
import library.Runner;
import library.Text;

/** Each setting changes the plan of this class. The file is in KOI8-R, and its library has no sources. */
public class Desk {
    private Connection db;

    public void write(String owner, String body) throws SQLException {
        Runner.run(db, new Text("UPDATE @notes@ SET body = ? WHERE owner = ?"), body, owner);
        db.commit();
    }

    public String read(String owner) throws SQLException {
        PreparedStatement s = db.prepareStatement("SELECT body FROM note WHERE owner = ?");
        s.setString(1, owner);
        ResultSet rows = s.executeQuery();
        String body = rows.next() ? rows.getString(1) : null;
        db.commit();
        return body;
    }

    public void шаг() throws SQLException {
        db.prepareStatement("UPDATE counter SET total = total + 1").executeUpdate();
        db.commit();
    }
}
