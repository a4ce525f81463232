package shop;

import java.sql.Connection;
import java.sql.DriverManager;

/** Runs the transactions through the first URL, and reads what they wrote through the second. */
public class Main {
    public static void main(String[] urls) throws Exception {
        Class.forName("elia.shim.Driver");
        try (Connection first = DriverManager.getConnection(urls[0]); Connection second = DriverManager.getConnection(urls[1])) {
            first.setAutoCommit(false);
            second.setAutoCommit(false);
            Shop writer = new Shop(first), reader = new Shop(second);
            System.out.println("country " + reader.country("GR"));
            for (int item = 1; item <= 3; item++) {
                writer.addItem(item, 10 * item);
                writer.view(item);
                System.out.println("total " + reader.totalPrice() + ", changes " + reader.priceChanges() + ", views " + reader.views(item));
            }
            int cart = writer.openCart("birthday");
            System.out.println("cart " + reader.cart("0" + cart));
            writer.closeCart(cart);
            System.out.println("closed cart " + reader.cart("" + cart));
            writer.pay(1, 4, 9);
            writer.pay(1, 2, 9);
            System.out.println("paid " + reader.paid(1) + ", received " + reader.received(2) + " and " + reader.received(4));
            for (String name : new String[] {"alpha", "beta", "gamma", "d\u00e9lta"}) {
                String loud = name.toUpperCase(java.util.Locale.ROOT);
                byte[] token = name.getBytes("UTF-8");
                writer.register(name, "here");
                writer.follow(2, name);
                writer.addTag(name, "green");
                writer.arrive(token, "home");
                System.out.println(reader.city(loud) + " " + reader.colour(loud) + " " + reader.page(token)
                        + ", follows " + reader.followed(loud) + ", followers " + reader.followers(2));
            }
            try {
                writer.register("ALPHA", "twice");
            } catch (java.sql.SQLException e) {
                first.rollback();
                System.out.println("duplicate " + e.getErrorCode());
            }
        }
    }
}
