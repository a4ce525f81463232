package bookstore;

import java.io.IOException;
import java.sql.SQLException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;

/** Base of the servlets: turns a page or a failure into a response. */
abstract class PageServlet extends HttpServlet {
    private static final long serialVersionUID = 1L;
    private static final String DEADLOCK = "40001";
    private static final int ER_LOCK_WAIT_TIMEOUT = 1205;
    private static final int MAX_ATTEMPTS = 8;

    interface Call<T> {
        T run() throws SQLException;
    }

    interface VoidCall {
        void run() throws SQLException;
    }

    /** Answers a route such as "GET /home", or returns null if it has no such route. */
    abstract Html page(String route, Params in, Visitor visitor, Application app)
            throws SQLException;

    @Override
    protected final void doGet(HttpServletRequest request, HttpServletResponse response)
            throws IOException {
        respond("GET", request, response);
    }

    @Override
    protected final void doPost(HttpServletRequest request, HttpServletResponse response)
            throws IOException {
        respond("POST", request, response);
    }

    /** Runs one transaction, again after a deadlock. Retrying a page would repeat its commits. */
    static <T> T retry(Call<T> transaction) throws SQLException {
        for (int attempt = 1; ; attempt++) {
            try {
                return transaction.run();
            } catch (SQLException e) {
                if (!DEADLOCK.equals(e.getSQLState()) || attempt == MAX_ATTEMPTS) {
                    throw e;
                }
                long longest = TimeUnit.MILLISECONDS.toNanos(1L << attempt);
                LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(longest));
            }
        }
    }

    static void retryVoid(VoidCall transaction) throws SQLException {
        retry(() -> {
            transaction.run();
            return null;
        });
    }

    private void respond(String method, HttpServletRequest request, HttpServletResponse response)
            throws IOException {
        request.setCharacterEncoding("UTF-8");
        String route = method + " " + request.getServletPath();
        Html page;
        try {
            page = page(route, new Params(request), new Visitor(request),
                    Application.of(getServletContext()));
            if (page == null) {
                response.setHeader("Allow", method.equals("GET") ? "POST" : "GET, HEAD");
                page = error(response, 405, method + " is not allowed here");
            }
        } catch (Refusal e) {
            page = error(response, e.status, e.getMessage());
        } catch (SQLException e) {
            log(route + " failed", e);
            String state = String.valueOf(e.getSQLState());
            boolean temporary = state.equals(DEADLOCK) || state.startsWith("08")
                    || e.getErrorCode() == ER_LOCK_WAIT_TIMEOUT;
            page = temporary
                    ? error(response, 503, "the database is busy or out of reach")
                    : error(response, 500, "the database reported an error");
        }
        response.setContentType("text/html; charset=UTF-8");
        response.setHeader("Cache-Control", "no-store");
        response.getWriter().write(page.toString());
    }

    private static Html error(HttpServletResponse response, int status, String message) {
        response.setStatus(status);
        return new Html("Error").value("error", message);
    }
}
