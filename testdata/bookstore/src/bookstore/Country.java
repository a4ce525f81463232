package bookstore;

import java.sql.ResultSet;
import java.sql.SQLException;

/** A country that the store ships to. */
final class Country {
    final long id;
    final String name;

    Country(ResultSet row) throws SQLException {
        id = row.getLong("co_id");
        name = row.getString("co_name");
    }
}
