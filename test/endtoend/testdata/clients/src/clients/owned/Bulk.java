package clients.owned;

import clients.Database;
import clients.Report;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.Collections;

/** More data than fits one packet of the protocol. */
public class Bulk {
    /** A driver that rewrites batches fills each statement up to the max_allowed_packet that it was told. */
    public void batch(int k) throws SQLException {
        String prose = String.join("", Collections.nCopies(50_000, "0123456789"));
        try (Connection c = Database.open(); Statement query = c.createStatement(); PreparedStatement s = c.prepareStatement(LargeObjects.INSERT)) {
            for (int n = 1; n <= 40; n++) {
                s.setInt(1, k);
                s.setInt(2, n);
                s.setNull(3, Types.BLOB);
                s.setString(4, prose);
                s.addBatch();
            }
            s.executeBatch();
            Report.expect("bytes", Report.rows(query.executeQuery("SELECT SUM(LENGTH(prose)) FROM owned_file WHERE k = " + k)), "(20000000)");
        }
    }
}
