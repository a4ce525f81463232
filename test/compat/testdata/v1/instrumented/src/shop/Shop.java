package shop;

import java.sql.*;

/** One transaction for each class, routing and kind of placement. */
public class Shop {
    private final Connection db;

    public Shop(Connection db) {
        this.db = db;
    }

    public String country(String code) throws SQLException { elia.shim.Elia.enter("Shop.country"); try {
        try (PreparedStatement s = db.prepareStatement("SELECT name FROM country WHERE code = ?")) {
            s.setString(1, code);
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public void addItem(int item, int price) throws SQLException { elia.shim.Elia.enter("Shop.addItem"); try {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO item (id, price) VALUES (?, ?)")) {
            s.setInt(1, item);
            s.setInt(2, price);
            s.executeUpdate();
        }
        db.commit();
    } finally { elia.shim.Elia.exit(); } }

    public String totalPrice() throws SQLException { elia.shim.Elia.enter("Shop.totalPrice"); try {
        try (PreparedStatement s = db.prepareStatement("SELECT SUM(price) FROM item")) {
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public String priceChanges() throws SQLException { elia.shim.Elia.enter("Shop.priceChanges"); try {
        try (PreparedStatement s = db.prepareStatement("SELECT COUNT(*) FROM price_change")) {
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public void view(int item) throws SQLException { elia.shim.Elia.enter("Shop.view", item); try {
        try (PreparedStatement s = db.prepareStatement("UPDATE item SET views = views + 1 WHERE id = ?")) {
            s.setInt(1, item);
            s.executeUpdate();
        }
        db.commit();
    } finally { elia.shim.Elia.exit(); } }

    public String views(int item) throws SQLException { elia.shim.Elia.enter("Shop.views", item); try {
        try (PreparedStatement s = db.prepareStatement("SELECT views FROM item WHERE id = ?")) {
            s.setInt(1, item);
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public int openCart(String note) throws SQLException { elia.shim.Elia.enter("Shop.openCart"); try {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO cart (note) VALUES (?)", Statement.RETURN_GENERATED_KEYS)) {
            s.setString(1, note);
            s.executeUpdate();
            return Integer.parseInt(finish(s.getGeneratedKeys()));
        }
    } finally { elia.shim.Elia.exit(); } }

    public String cart(String cart) throws SQLException { elia.shim.Elia.enter("Shop.cart", cart); try {
        try (PreparedStatement s = db.prepareStatement("SELECT note FROM cart WHERE id = ?")) {
            s.setString(1, cart);
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public void closeCart(int cart) throws SQLException { elia.shim.Elia.enter("Shop.closeCart", cart); try {
        try (PreparedStatement s = db.prepareStatement("DELETE FROM cart WHERE id = ?")) {
            s.setInt(1, cart);
            s.executeUpdate();
        }
        db.commit();
    } finally { elia.shim.Elia.exit(); } }

    public void pay(long payer, long payee, long broker) throws SQLException { elia.shim.Elia.enter("Shop.pay", payer, payee); try {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO payment (payer, payee, broker) VALUES (?, ?, ?)")) {
            s.setLong(1, payer);
            s.setLong(2, payee);
            s.setLong(3, broker);
            s.executeUpdate();
        }
        db.commit();
    } finally { elia.shim.Elia.exit(); } }

    public String paid(long payer) throws SQLException { elia.shim.Elia.enter("Shop.paid", payer); try {
        try (PreparedStatement s = db.prepareStatement("SELECT COUNT(*) FROM payment WHERE payer = ?")) {
            s.setLong(1, payer);
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public String received(long payee) throws SQLException { elia.shim.Elia.enter("Shop.received", payee); try {
        try (PreparedStatement s = db.prepareStatement("SELECT COUNT(*) FROM payment WHERE payee = ?")) {
            s.setLong(1, payee);
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public void register(String login, String city) throws SQLException { elia.shim.Elia.enter("Shop.register", login); try {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO profile (login, city) VALUES (?, ?)")) {
            s.setString(1, login);
            s.setString(2, city);
            s.executeUpdate();
        }
        db.commit();
    } finally { elia.shim.Elia.exit(); } }

    public String city(String login) throws SQLException { elia.shim.Elia.enter("Shop.city", login); try {
        try (PreparedStatement s = db.prepareStatement("SELECT city FROM profile WHERE login = ?")) {
            s.setString(1, login);
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public void follow(int item, String login) throws SQLException { elia.shim.Elia.enter("Shop.follow", item, login); try {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO follower (item, login) VALUES (?, ?)")) {
            s.setInt(1, item);
            s.setString(2, login);
            s.executeUpdate();
        }
        db.commit();
    } finally { elia.shim.Elia.exit(); } }

    public String followers(int item) throws SQLException { elia.shim.Elia.enter("Shop.followers", item); try {
        try (PreparedStatement s = db.prepareStatement("SELECT COUNT(*) FROM follower WHERE item = ?")) {
            s.setInt(1, item);
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public String followed(String login) throws SQLException { elia.shim.Elia.enter("Shop.followed", login); try {
        try (PreparedStatement s = db.prepareStatement("SELECT COUNT(*) FROM follower WHERE login = ?")) {
            s.setString(1, login);
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public void addTag(String label, String colour) throws SQLException { elia.shim.Elia.enter("Shop.addTag", label); try {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO tag (label, colour) VALUES (?, ?)")) {
            s.setString(1, label);
            s.setString(2, colour);
            s.executeUpdate();
        }
        db.commit();
    } finally { elia.shim.Elia.exit(); } }

    public String colour(String label) throws SQLException { elia.shim.Elia.enter("Shop.colour", label); try {
        try (PreparedStatement s = db.prepareStatement("SELECT colour FROM tag WHERE label = ?")) {
            s.setString(1, label);
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public void arrive(byte[] token, String page) throws SQLException { elia.shim.Elia.enter("Shop.arrive", token); try {
        try (PreparedStatement s = db.prepareStatement("INSERT INTO visit (token, page) VALUES (?, ?)")) {
            s.setBytes(1, token);
            s.setString(2, page);
            s.executeUpdate();
        }
        db.commit();
    } finally { elia.shim.Elia.exit(); } }

    public String page(byte[] token) throws SQLException { elia.shim.Elia.enter("Shop.page", token); try {
        try (PreparedStatement s = db.prepareStatement("SELECT page FROM visit WHERE token = ?")) {
            s.setBytes(1, token);
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public void editDraft(int author, String body) throws SQLException { elia.shim.Elia.enter("Shop.editDraft", author); try {
        try (PreparedStatement s = db.prepareStatement("UPDATE review SET body = ? WHERE author = ? AND stage = 0")) {
            s.setString(1, body);
            s.setInt(2, author);
            s.executeUpdate();
        }
        db.commit();
    } finally { elia.shim.Elia.exit(); } }

    public String draft(int author) throws SQLException { elia.shim.Elia.enter("Shop.draft", author); try {
        try (PreparedStatement s = db.prepareStatement("SELECT body FROM review WHERE author = ? AND stage = 0")) {
            s.setInt(1, author);
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public String published() throws SQLException { elia.shim.Elia.enter("Shop.published"); try {
        try (PreparedStatement s = db.prepareStatement("SELECT MAX(body) FROM review WHERE stage = 1")) {
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public String wish(int owner) throws SQLException { elia.shim.Elia.enter("Shop.wish", owner); try {
        try (PreparedStatement s = db.prepareStatement("SELECT item FROM wish WHERE owner = ?")) {
            s.setInt(1, owner);
            return finish(s.executeQuery());
        }
    } finally { elia.shim.Elia.exit(); } }

    public void shiftWish(int owner) throws SQLException { elia.shim.Elia.enter("Shop.shiftWish", owner); try {
        try (PreparedStatement s = db.prepareStatement("UPDATE wish SET item = item + 1 WHERE owner = ?")) {
            s.setInt(1, owner);
            s.executeUpdate();
        }
        db.commit();
    } finally { elia.shim.Elia.exit(); } }

    public void changeSamples() throws SQLException { elia.shim.Elia.enter("Shop.changeSamples"); try {
        try (PreparedStatement s = db.prepareStatement("UPDATE sample SET signed_value = signed_value + 1")) {
            s.executeUpdate();
        }
        db.commit();
    } finally { elia.shim.Elia.exit(); } }

    /** Commits, and returns the first cell of a result. */
    private String finish(ResultSet rows) throws SQLException {
        String cell = rows.next() ? rows.getString(1) : null;
        db.commit();
        return cell;
    }
}
