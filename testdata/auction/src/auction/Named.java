package auction;

import java.sql.ResultSet;
import java.sql.SQLException;

/** A category or a region. */
final class Named {
    final long id;
    final String name;

    Named(ResultSet row) throws SQLException {
        id = row.getLong("id");
        name = row.getString("name");
    }
}
