package auction;

import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpSession;

/** Who is asking. The id stays in the HTTP session, so nobody can act as another user. */
final class Visitor {
    private final HttpServletRequest request;

    Visitor(HttpServletRequest request) {
        this.request = request;
    }

    void signIn(long userId) {
        HttpSession session = request.getSession();
        request.changeSessionId(); // An id that was known before signing in must stop working.
        session.setAttribute("user", userId);
    }

    long userId() {
        HttpSession session = request.getSession(false);
        Long userId = session == null ? null : (Long) session.getAttribute("user");
        if (userId == null) {
            throw Refusal.forbidden("sign in first");
        }
        return userId;
    }
}
