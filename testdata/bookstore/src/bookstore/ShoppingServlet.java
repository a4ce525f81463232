package bookstore;

import java.sql.SQLException;
import java.util.List;
import java.util.regex.Pattern;

/** Pages from the cart to the order. */
public final class ShoppingServlet extends PageServlet {
    private static final long serialVersionUID = 1L;
    private static final Pattern CARD = Pattern.compile("[0-9]{13,19}");

    @Override
    Html page(String route, Params in, Visitor visitor, Application app) throws SQLException {
        switch (route) {
            case "GET /cart":
                return cartPage(in, visitor, app);
            case "POST /add":
                add(in.id("item"), in.number("quantity", 1, Carts.MAX_COPIES), visitor, app);
                return cartPage(in, visitor, app);
            case "POST /change":
                change(in.id("item"), in.number("quantity", 0, Carts.MAX_COPIES), visitor, app);
                return cartPage(in, visitor, app);
            case "GET /checkout":
                return checkout(visitor.customerId(), visitor.cartId(), app);
            case "POST /buy":
                return buy(visitor.customerId(), visitor.cartId(), in, app);
            case "GET /order":
                return lastOrder(visitor.customerId(), app);
            default:
                return null;
        }
    }

    private static void add(long itemId, int quantity, Visitor visitor, Application app)
            throws SQLException {
        if (!visitor.hasCart()) {
            visitor.takeCart(retry(() -> app.carts.createCart()));
        }
        retryVoid(() -> app.carts.addItem(visitor.cartId(), itemId, quantity));
    }

    private static void change(long itemId, int quantity, Visitor visitor, Application app)
            throws SQLException {
        retryVoid(() -> app.carts.setQuantity(visitor.cartId(), itemId, quantity));
    }

    private static Html cartPage(Params in, Visitor visitor, Application app) throws SQLException {
        Html page = new Html("Cart");
        if (visitor.hasCart()) {
            cart(page, visitor.cartId(), app).form("post", "change", "Change", "item", "quantity")
                    .form("get", "checkout", "Check out");
        }
        return CatalogServlet.promote(page, in, app);
    }

    private static Html checkout(long customerId, long cartId, Application app)
            throws SQLException {
        Customer customer = retry(() -> app.customers.getCustomer(customerId));
        Html page = new Html("Checkout").value("name", customer.name)
                .value("address", customer.address).value("discount", customer.discount)
                .value("paid_so_far", customer.paid).value("signed_in", customer.lastLogin);
        return cart(page, cartId, app).form("post", "buy", "Buy", "card");
    }

    private static Html buy(long customerId, long cartId, Params in, Application app)
            throws SQLException {
        String card = in.matching("card", CARD, "13 to 19 digits");
        String ending = card.substring(card.length() - 4); // The full number is never stored.
        return new Html("Thank you")
                .value("order", retry(() -> app.orders.buy(cartId, customerId, ending)));
    }

    private static Html lastOrder(long customerId, Application app) throws SQLException {
        Order order = retry(() -> app.orders.getLastOrder(customerId));
        Html page = new Html("Last order").value("order", order.id).value("date", order.date)
                .value("status", order.status).value("card", order.card);
        return lines(page, order.lines).value("total", order.total);
    }

    private static Html cart(Html page, long cartId, Application app) throws SQLException {
        List<Line> lines = retry(() -> app.carts.getCart(cartId));
        return lines(page.value("cart", cartId), lines).value("subtotal", Line.sum(lines));
    }

    private static Html lines(Html page, List<Line> lines) {
        return page.table("lines", lines,
                line -> new Object[] {line.itemId, line.title, line.quantity, line.price},
                "Item", "Title", "Quantity", "Price");
    }
}
