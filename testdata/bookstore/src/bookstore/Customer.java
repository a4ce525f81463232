package bookstore;

import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;

/** A customer as the checkout page shows them. */
final class Customer {
    /** What signing in needs. */
    static final class Credentials {
        final long id;
        final String passwordHash;
        final boolean admin;

        Credentials(ResultSet row) throws SQLException {
            id = row.getLong("c_id");
            passwordHash = row.getString("c_passwd");
            admin = row.getBoolean("c_admin");
        }
    }

    final String name;
    final String address;
    final BigDecimal discount;
    final BigDecimal paid;
    final String lastLogin;

    Customer(ResultSet row) throws SQLException {
        name = row.getString("c_fname") + " " + row.getString("c_lname");
        address = String.join(", ", row.getString("addr_street1"), row.getString("addr_city"),
                row.getString("addr_zip"), row.getString("co_name"));
        discount = row.getBigDecimal("c_discount");
        paid = row.getBigDecimal("c_ytd_pmt");
        lastLogin = row.getString("c_login");
    }
}
