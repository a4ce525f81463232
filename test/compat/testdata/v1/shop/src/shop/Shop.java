package shop;

import java.sql.*;

/** One transaction for each class, routing and kind of placement. */
public class Shop {
    private final Connection db;

    public Shop(Connection db) {
        this.db = db;
    }

    public String country(String code) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT name FROM country WHERE code = ?")) {
            s.setString(1, code);
            return finish(s.executeQuery());
        }
    }

    public void addItem(int item, int price) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO item (id, price) VALUES (?, ?)")) {
            s.setInt(1, item);
            s.setInt(2, price);
            s.executeUpdate();
        }
        db.commit();
    }

    public String totalPrice() throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT SUM(price) FROM item")) {
            return finish(s.executeQuery());
        }
    }

    public String priceChanges() throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT COUNT(*) FROM price_change")) {
            return finish(s.executeQuery());
        }
    }

    public void view(int item) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("UPDATE item SET views = views + 1 WHERE id = ?")) {
            s.setInt(1, item);
            s.executeUpdate();
        }
        db.commit();
    }

    public String views(int item) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT views FROM item WHERE id = ?")) {
            s.setInt(1, item);
            return finish(s.executeQuery());
        }
    }

    public int openCart(String note) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO cart (note) VALUES (?)", Statement.RETURN_GENERATED_KEYS)) {
            s.setString(1, note);
            s.executeUpdate();
            return Integer.parseInt(finish(s.getGeneratedKeys()));
        }
    }

    public String cart(String cart) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT note FROM cart WHERE id = ?")) {
            s.setString(1, cart);
            return finish(s.executeQuery());
        }
    }

    public void closeCart(int cart) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("DELETE FROM cart WHERE id = ?")) {
            s.setInt(1, cart);
            s.executeUpdate();
        }
        db.commit();
    }

    public void pay(long payer, long payee, long broker) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO payment (payer, payee, broker) VALUES (?, ?, ?)")) {
            s.setLong(1, payer);
            s.setLong(2, payee);
            s.setLong(3, broker);
            s.executeUpdate();
        }
        db.commit();
    }

    public String paid(long payer) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT COUNT(*) FROM payment WHERE payer = ?")) {
            s.setLong(1, payer);
            return finish(s.executeQuery());
        }
    }

    public String received(long payee) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT COUNT(*) FROM payment WHERE payee = ?")) {
            s.setLong(1, payee);
            return finish(s.executeQuery());
        }
    }

    public void register(String login, String city) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO profile (login, city) VALUES (?, ?)")) {
            s.setString(1, login);
            s.setString(2, city);
            s.executeUpdate();
        }
        db.commit();
    }

    public String city(String login) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT city FROM profile WHERE login = ?")) {
            s.setString(1, login);
            return finish(s.executeQuery());
        }
    }

    public void follow(int item, String login) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO follower (item, login) VALUES (?, ?)")) {
            s.setInt(1, item);
            s.setString(2, login);
            s.executeUpdate();
        }
        db.commit();
    }

    public String followers(int item) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT COUNT(*) FROM follower WHERE item = ?")) {
            s.setInt(1, item);
            return finish(s.executeQuery());
        }
    }

    public String followed(String login) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT COUNT(*) FROM follower WHERE login = ?")) {
            s.setString(1, login);
            return finish(s.executeQuery());
        }
    }

    public void addTag(String label, String colour) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO tag (label, colour) VALUES (?, ?)")) {
            s.setString(1, label);
            s.setString(2, colour);
            s.executeUpdate();
        }
        db.commit();
    }

    public String colour(String label) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT colour FROM tag WHERE label = ?")) {
            s.setString(1, label);
            return finish(s.executeQuery());
        }
    }

    public void arrive(byte[] token, String page) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO visit (token, page) VALUES (?, ?)")) {
            s.setBytes(1, token);
            s.setString(2, page);
            s.executeUpdate();
        }
        db.commit();
    }

    public String page(byte[] token) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT page FROM visit WHERE token = ?")) {
            s.setBytes(1, token);
            return finish(s.executeQuery());
        }
    }

    public void editDraft(int author, String body) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("UPDATE review SET body = ? WHERE author = ? AND stage = 0")) {
            s.setString(1, body);
            s.setInt(2, author);
            s.executeUpdate();
        }
        db.commit();
    }

    public String draft(int author) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT body FROM review WHERE author = ? AND stage = 0")) {
            s.setInt(1, author);
            return finish(s.executeQuery());
        }
    }

    public String published() throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT MAX(body) FROM review WHERE stage = 1")) {
            return finish(s.executeQuery());
        }
    }

    public String wish(int owner) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("SELECT item FROM wish WHERE owner = ?")) {
            s.setInt(1, owner);
            return finish(s.executeQuery());
        }
    }

    public void shiftWish(int owner) throws SQLException {
        try (PreparedStatement s = db.prepareStatement("UPDATE wish SET item = item + 1 WHERE owner = ?")) {
            s.setInt(1, owner);
            s.executeUpdate();
        }
        db.commit();
    }

    public void changeSamples() throws SQLException {
        try (PreparedStatement s = db.prepareStatement("UPDATE sample SET signed_value = signed_value + 1")) {
            s.executeUpdate();
        }
        db.commit();
    }

    /** Commits, and returns the first cell of a result. */
    private String finish(ResultSet rows) throws SQLException {
        String cell = rows.next() ? rows.getString(1) : null;
        db.commit();
        return cell;
    }
}
