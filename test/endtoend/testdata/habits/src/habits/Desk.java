package habits;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;

/** Transactions with the habits of real applications. */
final class Desk {
    static final class Person {
        private final String name;

        Person(String name) {
            this.name = name;
        }

        String getName() {
            return name;
        }
    }

    static void next(Connection c, String kind) throws SQLException {
        try (PreparedStatement max = c.prepareStatement("SELECT COALESCE(MAX(id), 0) + 1 FROM ticket");
                PreparedStatement insert = c.prepareStatement("INSERT INTO ticket VALUES (?, ?)")) {
            ResultSet id = max.executeQuery();
            id.next();
            insert.setInt(1, id.getInt(1));
            insert.setString(2, kind);
            insert.executeUpdate();
        }
    }

    static int count(Connection c) throws SQLException {
        try (PreparedStatement s = c.prepareStatement("SELECT COUNT(*) FROM ticket")) {
            ResultSet rows = s.executeQuery();
            rows.next();
            return rows.getInt(1);
        }
    }

    static void monitorFirst() throws SQLException {
        synchronized (Desk.class) {
            Connection c = Pool.take();
            next(c, "first");
            c.commit();
            Pool.give(c);
        }
    }

    static void monitorLater() throws SQLException {
        Connection c = Pool.take();
        count(c);
        synchronized (Desk.class) {
            next(c, "later");
            c.commit();
        }
        Pool.give(c);
    }

    static void commitTwice() throws SQLException {
        Connection c = Pool.take();
        synchronized (Desk.class) {
            next(c, "twice");
            c.commit();
            next(c, "twice");
            c.commit();
        }
        Pool.give(c);
    }

    static void audit(String what) throws SQLException {
        Connection c = Pool.take();
        try (PreparedStatement s = c.prepareStatement("INSERT INTO audit (what) VALUES (?)")) {
            s.setString(1, what);
            s.executeUpdate();
        }
        c.commit();
        Pool.give(c);
    }

    static int audited() throws SQLException {
        Connection c = Pool.take();
        try (PreparedStatement s = c.prepareStatement("SELECT COUNT(*) FROM audit")) {
            ResultSet rows = s.executeQuery();
            rows.next();
            int n = rows.getInt(1);
            c.commit();
            return n;
        } finally {
            Pool.give(c);
        }
    }

    /** The inner transaction's commit must outlive the outer one's rollback. */
    static void nested() throws SQLException {
        Connection c = Pool.take();
        next(c, "undone");
        audit("nested");
        c.rollback();
        Pool.give(c);
    }

    static int readWithoutCommit() throws SQLException {
        Connection c = Pool.take();
        int n = count(c);
        Pool.give(c);
        return n;
    }

    static void writeWithoutCommit() throws SQLException {
        Connection c = Pool.take();
        next(c, "forgotten");
        Pool.give(c);
    }

    static void throwAndLeak() throws SQLException {
        Connection c = Pool.take();
        next(c, "thrown");
        throw new IllegalStateException();
    }

    @Transactional
    void managed() throws SQLException {
        next(Pool.CONTAINER.get(), "managed");
    }

    static void note(Person person, int n) throws SQLException {
        Connection c = Pool.take();
        try (PreparedStatement s = c.prepareStatement("INSERT INTO note VALUES (?, ?)")) {
            s.setString(1, person.getName());
            s.setInt(2, n);
            s.executeUpdate();
        }
        c.commit();
        Pool.give(c);
    }

    static int notes(String owner) throws SQLException {
        Connection c = Pool.take();
        try (PreparedStatement s = c.prepareStatement("SELECT COUNT(*) FROM note WHERE owner = ?")) {
            s.setString(1, owner);
            ResultSet rows = s.executeQuery();
            rows.next();
            return rows.getInt(1);
        } finally {
            Pool.give(c);
        }
    }

    /** Goes on, as RequestDispatcher.forward does, to code that the analysis does not connect with it. */
    static void thenDispatch() throws Exception {
        Connection c = Pool.take();
        next(c, "before");
        c.commit();
        Pool.give(c);
        Main.DISPATCH.invoke(null);
    }

    /** Still has its read locks when it asks for the pool's monitor, which another thread has by then. */
    static void readThenMonitor() throws Exception {
        Connection c = Pool.take();
        count(c);
        Main.MEETING.await();
        Main.MEETING.await();
        Pool.give(c);
    }
}
