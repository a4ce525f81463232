package clients.owned;

import clients.Database;
import clients.Report;
import java.io.ByteArrayInputStream;
import java.io.StringReader;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collections;
import java.util.Random;

/** Values that drivers send in pieces. */
public class LargeObjects {
    static final String INSERT = "INSERT INTO owned_file VALUES (?, ?, ?, ?)";

    public void streams(int k) throws SQLException {
        byte[] content = new byte[300_000];
        new Random(k).nextBytes(content);
        String prose = String.join("", Collections.nCopies(20_000, "\u00e4'\\\u4e16"));
        try (Connection c = Database.open(); PreparedStatement s = c.prepareStatement(INSERT);
                PreparedStatement query = c.prepareStatement("SELECT content, prose FROM owned_file WHERE k = ? ORDER BY n")) {
            s.setInt(1, k);
            s.setInt(2, 1);
            s.setBinaryStream(3, new ByteArrayInputStream(content));
            s.setCharacterStream(4, new StringReader(prose));
            s.executeUpdate();
            Blob blob = c.createBlob();
            blob.setBytes(1, content);
            Clob clob = c.createClob();
            clob.setString(1, prose);
            s.setInt(2, 2);
            s.setBlob(3, blob);
            s.setClob(4, clob);
            s.executeUpdate();
            query.setInt(1, k);
            ResultSet rows = query.executeQuery();
            for (int n = 1; n <= 2; n++) {
                rows.next();
                Report.expect("bytes " + n, Report.digest(rows.getBlob(1).getBytes(1, content.length)), Report.digest(content));
                Report.expect("text " + n, Report.digest(rows.getString(2)), Report.digest(prose));
            }
        }
    }
}
