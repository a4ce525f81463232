package auction;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import javax.sql.DataSource;

/** Transactions on users. */
final class Users extends Dao {
    private static final String CREDENTIALS = "SELECT id, password FROM users WHERE nickname = ?";
    // The rating is summed here. As a counter on users, comments on different items would
    // write it from different servers, and every comment would be global.
    private static final String USER = "SELECT u.nickname, u.creation_date, r.name AS region_name,"
            + " (SELECT COALESCE(SUM(m.rating), 0) FROM comments m WHERE m.to_user_id = ?)"
            + " AS rating FROM users u JOIN regions r ON r.id = u.region WHERE u.id = ?";
    private static final String EMAIL = "SELECT email FROM users WHERE id = ?";
    private static final String SET_EMAIL = "UPDATE users SET email = ? WHERE id = ?";
    private static final String INSERT = "INSERT INTO users"
            + " (nickname, password, email, region, creation_date) VALUES (?, ?, ?, ?, NOW())";

    Users(DataSource dataSource) {
        super(dataSource);
    }

    /** Returns null for an unknown nickname. */
    public User.Credentials findCredentials(String nickname) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(CREDENTIALS)) {
                s.setString(1, nickname);
                ResultSet row = s.executeQuery();
                User.Credentials found = row.next() ? new User.Credentials(row) : null;
                c.commit();
                return found;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    public User getUser(long userId) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(USER)) {
                s.setLong(1, userId);
                s.setLong(2, userId);
                User user = one(s.executeQuery(), User::new, "user");
                c.commit();
                return user;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    public String getEmail(long userId) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(EMAIL)) {
                s.setLong(1, userId);
                String email = one(s.executeQuery(), row -> row.getString("email"), "user");
                c.commit();
                return email;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    public void changeEmail(long userId, String email) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(SET_EMAIL)) {
                s.setString(1, email);
                s.setLong(2, userId);
                s.executeUpdate();
                c.commit();
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    /** Returns the new user's id. */
    public long register(String nickname, String passwordHash, String email, long regionId)
            throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s =
                    c.prepareStatement(INSERT, Statement.RETURN_GENERATED_KEYS)) {
                Directory.region(c, regionId);
                s.setString(1, nickname);
                s.setString(2, passwordHash);
                s.setString(3, email);
                s.setLong(4, regionId);
                s.executeUpdate();
                long userId = generatedId(s.getGeneratedKeys());
                c.commit();
                return userId;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                if (isDuplicate(e)) {
                    throw Refusal.conflict("that nickname is taken");
                }
                throw e;
            }
        }
    }
}
