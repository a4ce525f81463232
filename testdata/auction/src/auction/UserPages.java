package auction;

import static javax.servlet.http.HttpServletResponse.SC_FORBIDDEN;

import java.sql.SQLException;

/** Pages for joining, signing in and looking at users. */
final class UserPages {
    private final Database database;
    private final Users users;

    UserPages(Database database) {
        this.database = database;
        this.users = new Users(database);
    }

    Page profile(Request in) throws SQLException {
        return publicPart(in.id("user"));
    }

    Page aboutMe(Request in) throws SQLException {
        long userId = in.userId();
        Trades trades = new Trades(database);
        return publicPart(userId).value("email", users.getEmail(userId))
                .form("email", "Change", "email")
                .trades("bids", trades.getUserBids(userId))
                .trades("purchases", trades.getPurchases(userId))
                .trades("wins", trades.getWins(userId))
                .items(new Listings(database).getSelling(userId))
                .form("describe", "Describe", "item", "description")
                .form("extend", "Extend", "item", "days")
                .form("close", "Close", "item");
    }

    Page loginForm(Request in) {
        return new Page("Sign in").form("login", "Sign in", "nickname", "password");
    }

    Page login(Request in) throws SQLException {
        String password = in.password();
        User.Credentials found = users.findCredentials(in.nickname());
        if (found == null || !found.password.accepts(password)) {
            throw new HttpError(SC_FORBIDDEN, "wrong nickname or password");
        }
        return welcome(in, found.id);
    }

    Page registrationForm(Request in) throws SQLException {
        return new Page("Register")
                .form("register", "Register", "nickname", "password", "email", "region")
                .names("regions", "categories?region=", new Directory(database).getRegions());
    }

    Page register(Request in) throws SQLException {
        String hash = PasswordHash.of(in.password()).toString();
        return welcome(in, users.register(in.nickname(), hash, in.email(), in.id("region")));
    }

    Page changeEmail(Request in) throws SQLException {
        users.changeEmail(in.userId(), in.email());
        return new Page("Email changed").value("email", in.email());
    }

    private Page publicPart(long userId) throws SQLException {
        User user = users.getUser(userId);
        return new Page(user.nickname).value("user", userId).value("region", user.region)
                .value("member_since", user.since).value("rating", user.rating)
                .comments(new Comments(database).getUserComments(userId));
    }

    private static Page welcome(Request in, long userId) {
        in.signIn(userId);
        return new Page("Signed in").value("user", userId);
    }
}
