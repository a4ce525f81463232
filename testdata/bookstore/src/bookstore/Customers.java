package bookstore;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import javax.sql.DataSource;

/** Transactions on customers and their addresses. */
final class Customers extends Dao {
    private static final String COUNTRIES = "SELECT co_id, co_name FROM country ORDER BY co_name";
    private static final String COUNTRY = "SELECT co_id, co_name FROM country WHERE co_id = ?";
    private static final String NAME = "SELECT c_fname FROM customer WHERE c_id = ?";
    // Reading c_login here, by user name, would make refreshSession global.
    private static final String CREDENTIALS =
            "SELECT c_id, c_passwd, c_admin FROM customer WHERE c_uname = ?";
    private static final String CUSTOMER = "SELECT c_fname, c_lname, c_discount, c_ytd_pmt,"
            + " c_login, addr_street1, addr_city, addr_zip, co_name FROM customer"
            + " JOIN address ON addr_id = c_addr_id JOIN country ON co_id = addr_co_id"
            + " WHERE c_id = ?";
    private static final String REFRESH = "UPDATE customer SET c_login = NOW(),"
            + " c_expiration = NOW() + INTERVAL 2 HOUR WHERE c_id = ?";
    private static final String INSERT_ADDRESS = "INSERT INTO address"
            + " (addr_street1, addr_city, addr_zip, addr_co_id) VALUES (?, ?, ?, ?)";
    private static final String INSERT_CUSTOMER = "INSERT INTO customer"
            + " (c_uname, c_passwd, c_fname, c_lname, c_email, c_addr_id, c_since)"
            + " VALUES (?, ?, ?, ?, ?, ?, CURDATE())";

    Customers(DataSource dataSource) {
        super(dataSource);
    }

    public List<Country> getCountries() throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(COUNTRIES)) {
                List<Country> countries = all(s.executeQuery(), Country::new);
                c.commit();
                return countries;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    public String getName(long customerId) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(NAME)) {
                s.setLong(1, customerId);
                String name = one(s.executeQuery(), row -> row.getString("c_fname"), "customer");
                c.commit();
                return name;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    /** Returns null for an unknown user name. */
    public Customer.Credentials findCredentials(String username) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(CREDENTIALS)) {
                s.setString(1, username);
                ResultSet row = s.executeQuery();
                Customer.Credentials found = row.next() ? new Customer.Credentials(row) : null;
                c.commit();
                return found;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    public Customer getCustomer(long customerId) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(CUSTOMER)) {
                s.setLong(1, customerId);
                Customer customer = one(s.executeQuery(), Customer::new, "customer");
                c.commit();
                return customer;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    public void refreshSession(long customerId) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(REFRESH)) {
                s.setLong(1, customerId);
                s.executeUpdate();
                c.commit();
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    /** Returns the new customer's id. */
    public long register(String username, String passwordHash, String firstName, String lastName,
            String email, Address address) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s =
                    c.prepareStatement(INSERT_CUSTOMER, Statement.RETURN_GENERATED_KEYS)) {
                long addressId = insertAddress(c, address);
                s.setString(1, username);
                s.setString(2, passwordHash);
                s.setString(3, firstName);
                s.setString(4, lastName);
                s.setString(5, email);
                s.setLong(6, addressId);
                s.executeUpdate();
                long customerId = generatedId(s.getGeneratedKeys());
                c.commit();
                return customerId;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                if (isDuplicate(e)) {
                    throw Refusal.conflict("that user name is taken");
                }
                throw e;
            }
        }
    }

    private static long insertAddress(Connection c, Address address) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(COUNTRY)) {
            s.setLong(1, address.countryId);
            one(s.executeQuery(), Country::new, "country");
        }
        try (PreparedStatement s =
                c.prepareStatement(INSERT_ADDRESS, Statement.RETURN_GENERATED_KEYS)) {
            s.setString(1, address.street);
            s.setString(2, address.city);
            s.setString(3, address.zip);
            s.setLong(4, address.countryId);
            s.executeUpdate();
            return generatedId(s.getGeneratedKeys());
        }
    }
}
