package auction;

import java.math.BigDecimal;
import java.util.regex.Pattern;
import javax.servlet.http.HttpServletRequest;

/** Request parameters, checked against what their columns can hold. */
final class Params {
    private static final Pattern INTEGER = Pattern.compile("-?[0-9]{1,18}");
    private static final Pattern MONEY = Pattern.compile("[0-9]{1,7}(\\.[0-9]{1,2})?");
    private static final Pattern LOGIN = Pattern.compile("[A-Za-z0-9_]{3,20}");
    private static final Pattern EMAIL = Pattern.compile("(?=.{3,50}$)[^@\\s]+@[^@\\s]+");
    private static final Pattern PASSWORD = Pattern.compile(".{8,100}");

    private final HttpServletRequest request;

    Params(HttpServletRequest request) {
        this.request = request;
    }

    /** A field that was left blank counts as absent. */
    boolean has(String name) {
        String value = request.getParameter(name);
        return value != null && !value.trim().isEmpty();
    }

    String text(String name, int maxLength) {
        String value = required(name).trim();
        if (value.length() > maxLength) {
            throw Refusal.badInput(name + " must have at most " + maxLength + " characters");
        }
        return value;
    }

    long id(String name) {
        long id = Long.parseLong(matching(name, INTEGER, "a whole number"));
        if (id < 1) {
            throw Refusal.badInput(name + " must be positive");
        }
        return id;
    }

    int number(String name, int min, int max) {
        long number = Long.parseLong(matching(name, INTEGER, "a whole number"));
        if (number < min || number > max) {
            throw Refusal.badInput(name + " must be from " + min + " to " + max);
        }
        return (int) number;
    }

    BigDecimal money(String name) {
        BigDecimal amount = new BigDecimal(matching(name, MONEY, "an amount such as 12.50"));
        if (amount.signum() == 0) {
            throw Refusal.badInput(name + " must be positive");
        }
        return amount.setScale(2);
    }

    String login(String name) {
        return matching(name, LOGIN, "3 to 20 letters, digits or underscores");
    }

    String email(String name) {
        return matching(name, EMAIL, "an email address of at most 50 characters");
    }

    String password(String name) {
        return matching(name, PASSWORD, "8 to 100 characters");
    }

    String matching(String name, Pattern pattern, String expected) {
        String value = required(name);
        if (!pattern.matcher(value).matches()) {
            throw Refusal.badInput(name + " must be " + expected);
        }
        return value;
    }

    private String required(String name) {
        if (!has(name)) {
            throw Refusal.badInput(name + " is required");
        }
        return request.getParameter(name);
    }
}
