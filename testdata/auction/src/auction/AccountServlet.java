package auction;

import java.sql.SQLException;

/** Pages about the visitor's own account. */
public final class AccountServlet extends PageServlet {
    private static final long serialVersionUID = 1L;

    @Override
    Html page(String route, Params in, Visitor visitor, Application app) throws SQLException {
        switch (route) {
            case "GET /login":
                return new Html("Sign in").form("post", "login", "Sign in", "nickname", "password");
            case "POST /login":
                return signIn(authenticate(in, app), visitor);
            case "GET /register":
                Html form = new Html("Register").form("post", "register", "Register",
                        "nickname", "password", "email", "region");
                return Tables.named(form, "regions", "categories?region=",
                        retry(() -> app.directory.getRegions()));
            case "POST /register":
                return signIn(register(in, app), visitor);
            case "GET /me":
                return aboutMe(visitor.userId(), app);
            case "POST /email":
                return changeEmail(visitor.userId(), in.email("email"), app);
            default:
                return null;
        }
    }

    private static long authenticate(Params in, Application app) throws SQLException {
        String nickname = in.login("nickname");
        String password = in.password("password");
        User.Credentials found = retry(() -> app.users.findCredentials(nickname));
        if (found == null || !Passwords.matches(password, found.passwordHash)) {
            throw Refusal.forbidden("wrong nickname or password");
        }
        return found.id;
    }

    private static long register(Params in, Application app) throws SQLException {
        String nickname = in.login("nickname");
        String email = in.email("email");
        long regionId = in.id("region");
        String hash = Passwords.hash(in.password("password"));
        return retry(() -> app.users.register(nickname, hash, email, regionId));
    }

    private static Html signIn(long userId, Visitor visitor) {
        visitor.signIn(userId);
        return new Html("Signed in").value("user", userId);
    }

    private static Html aboutMe(long userId, Application app) throws SQLException {
        Html page = BrowseServlet.user(userId, app)
                .value("email", retry(() -> app.users.getEmail(userId)))
                .form("post", "email", "Change", "email");
        Tables.trades(page, "bids", retry(() -> app.trades.getUserBids(userId)));
        Tables.trades(page, "purchases", retry(() -> app.trades.getPurchases(userId)));
        Tables.trades(page, "wins", retry(() -> app.trades.getWins(userId)));
        return Tables.items(page, retry(() -> app.listings.getSelling(userId)))
                .form("post", "describe", "Describe", "item", "description")
                .form("post", "extend", "Extend", "item", "days")
                .form("post", "close", "Close", "item");
    }

    private static Html changeEmail(long userId, String email, Application app)
            throws SQLException {
        retryVoid(() -> app.users.changeEmail(userId, email));
        return new Html("Email changed").value("email", email);
    }
}
