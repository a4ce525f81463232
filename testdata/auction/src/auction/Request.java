package auction;

import static javax.servlet.http.HttpServletResponse.SC_BAD_REQUEST;
import static javax.servlet.http.HttpServletResponse.SC_FORBIDDEN;

import java.math.BigDecimal;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletRequestWrapper;
import javax.servlet.http.HttpSession;

/** A request with typed access to its user and its fields. A bad field ends it with 400. */
final class Request extends HttpServletRequestWrapper {
    private static final String USER = "user";

    Request(HttpServletRequest request) {
        super(request);
    }

    /** The id comes from the session, so nobody can act as another user. */
    long userId() {
        HttpSession session = getSession(false);
        Object id = session == null ? null : session.getAttribute(USER);
        if (id == null) {
            throw new HttpError(SC_FORBIDDEN, "sign in first");
        }
        return (Long) id;
    }

    /** Starts a new session, so that an id known before signing in is worth nothing after. */
    void signIn(long userId) {
        HttpSession old = getSession(false);
        if (old != null) {
            old.invalidate();
        }
        getSession().setAttribute(USER, userId);
    }

    /** Browsers send the fields that were left blank too. Those count as absent. */
    boolean has(String field) {
        return !trimmed(field).isEmpty();
    }

    long id(String field) {
        return whole(field, 1, Long.MAX_VALUE);
    }

    int number(String field, int min, int max) {
        return (int) whole(field, min, max);
    }

    String text(String field, int limit) {
        String text = trimmed(field);
        check(!text.isEmpty() && text.length() <= limit, field, "1 to " + limit + " characters");
        return text;
    }

    /** Returns an amount that fits DECIMAL(9,2). */
    BigDecimal price(String field) {
        String digits = trimmed(field);
        check(digits.matches("\\d{1,7}(\\.\\d\\d?)?"), field, "an amount such as 12.50");
        BigDecimal price = new BigDecimal(digits).setScale(2);
        check(price.signum() > 0, field, "above zero");
        return price;
    }

    String nickname() {
        String nickname = trimmed("nickname");
        check(nickname.matches("\\w{3,20}"), "nickname", "3 to 20 letters, digits or underscores");
        return nickname;
    }

    String email() {
        String email = text("email", 50);
        check(email.matches("[^@\\s]+@[^@\\s]+"), "email", "an address such as ann@example.com");
        return email;
    }

    /** Unlike the other fields, a password keeps its outer spaces. */
    String password() {
        String password = getParameter("password");
        check(password != null && password.length() >= 8 && password.length() <= 100,
                "password", "8 to 100 characters");
        return password;
    }

    private long whole(String field, long min, long max) {
        String expected = "a whole number from " + min + (max < Long.MAX_VALUE ? " to " + max : "");
        String digits = trimmed(field);
        check(digits.matches("-?\\d{1,18}"), field, expected);
        long value = Long.parseLong(digits);
        check(min <= value && value <= max, field, expected);
        return value;
    }

    private String trimmed(String field) {
        String value = getParameter(field);
        return value == null ? "" : value.trim();
    }

    private static void check(boolean valid, String field, String expected) {
        if (!valid) {
            throw new HttpError(SC_BAD_REQUEST, field + " must be " + expected);
        }
    }
}
