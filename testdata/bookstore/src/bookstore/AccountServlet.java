package bookstore;

import java.sql.SQLException;

/** Pages for registering and signing in. */
public final class AccountServlet extends PageServlet {
    private static final long serialVersionUID = 1L;

    @Override
    Html page(String route, Params in, Visitor visitor, Application app) throws SQLException {
        switch (route) {
            case "GET /login":
                return new Html("Sign in").form("post", "login", "Sign in", "username", "password");
            case "POST /login":
                return login(in, visitor, app);
            case "GET /register":
                return new Html("Register")
                        .form("post", "register", "Register", "username", "password", "first_name",
                                "last_name", "email", "street", "city", "zip", "country")
                        .table("countries", retry(() -> app.customers.getCountries()),
                                c -> new Object[] {c.id, c.name}, "Country", "Name");
            case "POST /register":
                return register(in, visitor, app);
            default:
                return null;
        }
    }

    private static Html login(Params in, Visitor visitor, Application app) throws SQLException {
        String username = in.login("username");
        String password = in.password("password");
        Customer.Credentials found = retry(() -> app.customers.findCredentials(username));
        if (found == null || !Passwords.matches(password, found.passwordHash)) {
            throw Refusal.forbidden("wrong user name or password");
        }
        return signIn(found.id, found.admin, visitor, app);
    }

    private static Html register(Params in, Visitor visitor, Application app) throws SQLException {
        String username = in.login("username");
        String firstName = in.text("first_name", 30);
        String lastName = in.text("last_name", 30);
        String email = in.email("email");
        Address address = new Address(
                in.text("street", 40), in.text("city", 30), in.text("zip", 10), in.id("country"));
        String hash = Passwords.hash(in.password("password"));
        long customerId = retry(
                () -> app.customers.register(username, hash, firstName, lastName, email, address));
        return signIn(customerId, false, visitor, app);
    }

    private static Html signIn(long customerId, boolean admin, Visitor visitor, Application app)
            throws SQLException {
        retryVoid(() -> app.customers.refreshSession(customerId));
        visitor.signIn(customerId, admin);
        return new Html("Signed in").value("customer", customerId);
    }
}
