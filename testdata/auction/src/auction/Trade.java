package auction;

import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;

/** A bid, a purchase or a won auction. */
final class Trade {
    final long itemId;
    final long userId;
    final int quantity;
    final BigDecimal price;
    final String date;

    Trade(ResultSet row) throws SQLException {
        itemId = row.getLong("item_id");
        userId = row.getLong("user_id");
        quantity = row.getInt("qty");
        price = row.getBigDecimal("price");
        date = row.getString("date");
    }
}
