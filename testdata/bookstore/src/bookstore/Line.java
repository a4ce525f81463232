package bookstore;

import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;

/** Some copies of one book, in a cart or an order. */
final class Line {
    final long itemId;
    final String title;
    final int quantity;
    final BigDecimal price;

    Line(ResultSet row) throws SQLException {
        itemId = row.getLong("i_id");
        title = row.getString("i_title");
        quantity = row.getInt("quantity");
        price = row.getBigDecimal("price");
    }

    static BigDecimal sum(List<Line> lines) {
        BigDecimal sum = new BigDecimal("0.00");
        for (Line line : lines) {
            sum = sum.add(line.price.multiply(BigDecimal.valueOf(line.quantity)));
        }
        return sum;
    }
}
