package auction;

/** A request that cannot be granted, with the HTTP status and the message for its sender. */
final class Refusal extends RuntimeException {
    private static final long serialVersionUID = 1L;

    final int status;

    Refusal(int status, String message) {
        super(message, null, true, false);
        this.status = status;
    }

    static Refusal badInput(String message) {
        return new Refusal(400, message);
    }

    static Refusal forbidden(String message) {
        return new Refusal(403, message);
    }

    static Refusal notFound(String thing) {
        return new Refusal(404, "no such " + thing);
    }

    static Refusal conflict(String message) {
        return new Refusal(409, message);
    }
}
