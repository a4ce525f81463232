package bookstore;

import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpSession;

/** Who is asking. The ids stay in the HTTP session, so nobody can name another's cart. */
final class Visitor {
    private static final Object FIRST_CART = new Object();

    private final HttpServletRequest request;

    Visitor(HttpServletRequest request) {
        this.request = request;
    }

    void signIn(long customerId, boolean admin) {
        HttpSession session = request.getSession();
        request.changeSessionId(); // An id that was known before signing in must stop working.
        session.setAttribute("customer", customerId);
        session.setAttribute("admin", admin);
    }

    boolean isSignedIn() {
        return attribute("customer") != null;
    }

    long customerId() {
        if (!isSignedIn()) {
            throw Refusal.forbidden("sign in first");
        }
        return (Long) attribute("customer");
    }

    void requireAdmin() {
        if (!Boolean.TRUE.equals(attribute("admin"))) {
            throw Refusal.forbidden("sign in as an administrator first");
        }
    }

    boolean hasCart() {
        return attribute("cart") != null;
    }

    long cartId() {
        if (!hasCart()) {
            throw Refusal.notFound("cart");
        }
        return (Long) attribute("cart");
    }

    /** Keeps the first cart when parallel requests of one session have each made one. */
    void takeCart(long cartId) {
        HttpSession session = request.getSession();
        synchronized (FIRST_CART) {
            if (session.getAttribute("cart") == null) {
                session.setAttribute("cart", cartId);
            }
        }
    }

    private Object attribute(String name) {
        HttpSession session = request.getSession(false);
        return session == null ? null : session.getAttribute(name);
    }
}
