package auction;

import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;

/** An item with everything that its own page shows. */
final class Item {
    /** An item in a list: nothing here changes with a bid or a purchase. */
    static final class Summary {
        final long id;
        final String name;
        final BigDecimal initialPrice;
        final BigDecimal buyNowPrice;
        final String ends;

        Summary(ResultSet row) throws SQLException {
            id = row.getLong("id");
            name = row.getString("name");
            initialPrice = row.getBigDecimal("initial_price");
            buyNowPrice = row.getBigDecimal("buy_now");
            ends = row.getString("end_date");
        }
    }

    final Summary summary;
    final Auction auction;
    final String seller;
    final String description;

    Item(ResultSet row) throws SQLException {
        summary = new Summary(row);
        auction = new Auction(row);
        seller = row.getString("nickname");
        description = row.getString("description");
    }
}
