package auction;

import java.sql.ResultSet;
import java.sql.SQLException;

/** A user as everyone may see them. */
final class User {
    /** What signing in needs. */
    static final class Credentials {
        final long id;
        final PasswordHash password;

        Credentials(ResultSet row) throws SQLException {
            id = row.getLong("id");
            password = PasswordHash.parse(row.getString("password"));
        }
    }

    final String nickname;
    final String region;
    final String since;
    final long rating;

    User(ResultSet row) throws SQLException {
        nickname = row.getString("nickname");
        region = row.getString("region_name");
        since = row.getString("creation_date");
        rating = row.getLong("rating");
    }
}
