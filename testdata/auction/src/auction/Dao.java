package auction;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import javax.sql.DataSource;

/** Base of the data-access classes, in which each public method is one transaction. */
abstract class Dao {
    private static final int ER_DUP_ENTRY = 1062;

    /** Makes a value of the current row. */
    interface Mapper<T> {
        T map(ResultSet row) throws SQLException;
    }

    final DataSource dataSource;

    Dao(DataSource dataSource) {
        this.dataSource = dataSource;
    }

    static <T> List<T> all(ResultSet rows, Mapper<T> mapper) throws SQLException {
        List<T> values = new ArrayList<>();
        while (rows.next()) {
            values.add(mapper.map(rows));
        }
        return values;
    }

    /** Returns the first row, or refuses because there is no such thing. */
    static <T> T one(ResultSet rows, Mapper<T> mapper, String thing) throws SQLException {
        if (!rows.next()) {
            throw Refusal.notFound(thing);
        }
        return mapper.map(rows);
    }

    static long generatedId(ResultSet keys) throws SQLException {
        if (!keys.next()) {
            throw new SQLException("the insert generated no id");
        }
        return keys.getLong(1);
    }

    static boolean isDuplicate(Exception e) {
        return e instanceof SQLException && ((SQLException) e).getErrorCode() == ER_DUP_ENTRY;
    }

    /** Rolls back without hiding the failure that made it necessary. */
    static void rollBack(Connection c, Exception cause) {
        try {
            c.rollback();
        } catch (SQLException e) {
            cause.addSuppressed(e);
        }
    }
}
