package auction;

import java.sql.ResultSet;
import java.sql.SQLException;

/** What one party to an auction says about another. */
final class Comment {
    final long itemId;
    final String author;
    final long toUserId;
    final int rating;
    final String text;

    Comment(ResultSet row) throws SQLException {
        itemId = row.getLong("item_id");
        author = row.getString("nickname");
        toUserId = row.getLong("to_user_id");
        rating = row.getInt("rating");
        text = row.getString("comment");
    }
}
