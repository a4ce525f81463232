package auction;

import static javax.servlet.http.HttpServletResponse.SC_INTERNAL_SERVER_ERROR;
import static javax.servlet.http.HttpServletResponse.SC_METHOD_NOT_ALLOWED;
import static javax.servlet.http.HttpServletResponse.SC_NOT_FOUND;
import static javax.servlet.http.HttpServletResponse.SC_SERVICE_UNAVAILABLE;

import java.io.IOException;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import javax.naming.NamingException;
import javax.servlet.ServletException;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;

/** The one servlet: finds the action for a URL, runs it and sends its page. */
public final class FrontServlet extends HttpServlet {
    private static final long serialVersionUID = 1L;
    private static final int TRIES = 8;

    /** A deadlock reruns the whole action, so it must run no SQL after a write has committed. */
    @FunctionalInterface
    private interface Action {
        Page run(Request in) throws SQLException;
    }

    private final transient Map<String, Action> gets = new HashMap<>();
    private final transient Map<String, Action> posts = new HashMap<>();

    @Override
    public void init() throws ServletException {
        Database database;
        try {
            database = new Database();
        } catch (NamingException e) {
            throw new ServletException("the container must provide " + Database.NAME, e);
        }

        BrowsePages browse = new BrowsePages(database);
        gets.put("/", browse::home);
        gets.put("/home", browse::home);
        gets.put("/regions", browse::regions);
        gets.put("/categories", browse::categories);
        gets.put("/search", browse::search);
        gets.put("/item", browse::item);
        gets.put("/history", browse::history);

        UserPages user = new UserPages(database);
        gets.put("/user", user::profile);
        gets.put("/me", user::aboutMe);
        gets.put("/login", user::loginForm);
        gets.put("/register", user::registrationForm);
        posts.put("/login", user::login);
        posts.put("/register", user::register);
        posts.put("/email", user::changeEmail);

        TradePages trade = new TradePages(database);
        gets.put("/sell", trade::offerForm);
        posts.put("/sell", trade::sell);
        posts.put("/describe", trade::describe);
        posts.put("/extend", trade::extend);
        posts.put("/close", trade::close);
        posts.put("/bid", trade::bid);
        posts.put("/buy", trade::buy);
        posts.put("/comment", trade::comment);
    }

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response)
            throws IOException {
        dispatch(gets, new Request(request), response);
    }

    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response)
            throws IOException {
        request.setCharacterEncoding("UTF-8");
        dispatch(posts, new Request(request), response);
    }

    private void dispatch(Map<String, Action> actions, Request in, HttpServletResponse out)
            throws IOException {
        String path = in.getServletPath();
        out.setContentType("text/html; charset=UTF-8");
        out.setHeader("Cache-Control", "no-store");
        try {
            if (actions.containsKey(path)) {
                runPastDeadlocks(actions.get(path), in).writeTo(out.getWriter());
            } else if (gets.containsKey(path) || posts.containsKey(path)) {
                out.setHeader("Allow", gets.containsKey(path) ? "GET, HEAD" : "POST");
                fail(out, SC_METHOD_NOT_ALLOWED, "this page does not take " + in.getMethod());
            } else {
                fail(out, SC_NOT_FOUND, "no such page");
            }
        } catch (HttpError e) {
            fail(out, e.status(), e.getMessage());
        } catch (SQLException e) {
            log(in.getMethod() + " " + path, e);
            if (Database.isTemporary(e)) {
                fail(out, SC_SERVICE_UNAVAILABLE, "the database is unavailable for now");
            } else {
                fail(out, SC_INTERNAL_SERVER_ERROR, "the database failed");
            }
        }
    }

    private static Page runPastDeadlocks(Action action, Request in) throws SQLException {
        for (int tried = 1; tried < TRIES; tried++) {
            try {
                return action.run(in);
            } catch (SQLException e) {
                if (!Database.isDeadlock(e) || !pause(tried)) {
                    throw e;
                }
            }
        }
        return action.run(in);
    }

    /** Waits a random time, so that rivals do not meet again. Returns false if interrupted. */
    private static boolean pause(int tried) {
        try {
            Thread.sleep(ThreadLocalRandom.current().nextInt(10 * tried));
            return true;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    private static void fail(HttpServletResponse out, int status, String why) throws IOException {
        out.setStatus(status);
        new Page("Error").value("error", why).writeTo(out.getWriter());
    }
}
