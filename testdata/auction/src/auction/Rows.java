package auction;

import static javax.servlet.http.HttpServletResponse.SC_NOT_FOUND;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;

/** Turns results into objects. A result is closed with the statement that it came from. */
final class Rows {
    @FunctionalInterface
    interface Reader<T> {
        T read(ResultSet row) throws SQLException;
    }

    private Rows() {
    }

    static <T> T first(ResultSet result, Reader<T> reader, String noun) throws SQLException {
        if (result.next()) {
            return reader.read(result);
        }
        throw new HttpError(SC_NOT_FOUND, "no such " + noun);
    }

    static long newId(Statement insert) throws SQLException {
        try (ResultSet keys = insert.getGeneratedKeys()) {
            keys.next(); // Without a row, getLong fails.
            return keys.getLong(1);
        }
    }

    static <T> List<T> list(ResultSet result, Reader<T> reader) throws SQLException {
        List<T> list = new ArrayList<>();
        while (result.next()) {
            list.add(reader.read(result));
        }
        return list;
    }
}
