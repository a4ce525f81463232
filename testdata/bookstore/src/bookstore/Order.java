package bookstore;

import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** An order that was placed. */
final class Order {
    final long id;
    final String date;
    final String status;
    final BigDecimal total;
    final String card;
    final List<Line> lines = new ArrayList<>();

    Order(ResultSet row) throws SQLException {
        id = row.getLong("o_id");
        date = row.getString("o_date");
        status = row.getString("o_status");
        total = row.getBigDecimal("o_total");
        card = row.getString("cx_num");
    }
}
