package auction;

import static javax.servlet.http.HttpServletResponse.SC_CONFLICT;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** Transactions on users. */
final class Users {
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

    private final Database database;

    Users(Database database) {
        this.database = database;
    }

    /** Returns null for an unknown nickname. */
    public User.Credentials findCredentials(String nickname) throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(CREDENTIALS)) {
            s.setString(1, nickname);
            ResultSet row = s.executeQuery();
            return row.next() ? new User.Credentials(row) : null;
        }
    }

    public User getUser(long userId) throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(USER)) {
            s.setLong(1, userId);
            s.setLong(2, userId);
            return Rows.first(s.executeQuery(), User::new, "user");
        }
    }

    public String getEmail(long userId) throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(EMAIL)) {
            s.setLong(1, userId);
            return Rows.first(s.executeQuery(), row -> row.getString("email"), "user");
        }
    }

    public void changeEmail(long userId, String email) throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(SET_EMAIL)) {
            s.setString(1, email);
            s.setLong(2, userId);
            s.executeUpdate();
        }
    }

    /** Returns the new user's id. */
    public long register(String nickname, String passwordHash, String email, long regionId)
            throws SQLException {
        try (Connection c = database.begin();
                PreparedStatement s =
                        c.prepareStatement(INSERT, Statement.RETURN_GENERATED_KEYS)) {
            Directory.region(c, regionId);
            s.setString(1, nickname);
            s.setString(2, passwordHash);
            s.setString(3, email);
            s.setLong(4, regionId);
            s.executeUpdate();
            long userId = Rows.newId(s);
            c.commit();
            return userId;
        } catch (SQLException e) {
            if (Database.isDuplicate(e)) {
                throw new HttpError(SC_CONFLICT, "that nickname is taken");
            }
            throw e;
        }
    }
}
