package bookstore;

import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;

/** A book with everything that its own page shows. */
final class Book {
    /** A book in a list. It has no price or stock, which searches then need not read. */
    static final class Summary {
        final long id;
        final String title;
        final String author;

        Summary(ResultSet row) throws SQLException {
            id = row.getLong("i_id");
            title = row.getString("i_title");
            author = row.getString("a_fname") + " " + row.getString("a_lname");
        }
    }

    final Summary summary;
    final String subject;
    final String publisher;
    final String published;
    final String isbn;
    final String description;
    final String image;
    final BigDecimal listPrice;
    final BigDecimal price;
    final int stock;

    Book(ResultSet row) throws SQLException {
        summary = new Summary(row);
        subject = row.getString("i_subject");
        publisher = row.getString("i_publisher");
        published = row.getString("i_pub_date");
        isbn = row.getString("i_isbn");
        description = row.getString("i_desc");
        image = row.getString("i_image");
        listPrice = row.getBigDecimal("i_srp");
        price = row.getBigDecimal("i_cost");
        stock = row.getInt("i_stock");
    }
}
