package runner;

import java.util.List;
import java.util.Map;

/** What the Go test and the runner send each other, as one line of JSON each. runner_test.go has the same types. */
final class Messages {
    private Messages() {}

    /** A request has one of its two fields. */
    record Request(Load load, Invocation call) {}

    /** Load replaces the current application. Skipped names methods as Class.method. */
    record Load(String dir, String url, List<Transaction> transactions, List<String> skipped) {}

    record Transaction(String signature, int line, List<Input> inputs) {}

    /** The source is "parameter", "request" or "session". */
    record Input(String name, String source) {}

    /** Loaded has the methods that can be called, or else the stage that failed and why. */
    record Loaded(List<String> entries, String stage, String cause) {}

    record Invocation(int entry, int round, long seed) {}

    record Call(String arguments, String thrown, List<Operation> operations, List<Statement> statements) {}

    /** An operation is one run of a transaction that no other transaction called. */
    record Operation(int transaction, Map<String, Value> inputs) {}

    /** The kind is "null", "number", "string", "bytes" or "unknown". The text of bytes is hexadecimal. */
    record Value(String kind, String text) {}

    /** A statement that was sent to the driver. */
    static final class Statement {
        public String sql;
        public List<Value> values;
        /** The index of the latest operation that had begun, or -1. */
        public int operation;
        public String library;
        /** The columns that the application took from the result. */
        public List<String> taken;
        /** Set if the driver or the server found the statement malformed, so that it touched no row. */
        public boolean refused;
    }
}
