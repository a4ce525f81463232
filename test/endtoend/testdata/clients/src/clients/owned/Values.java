package clients.owned;

import clients.Database;
import clients.Report;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.Date;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Time;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.Calendar;
import java.util.TimeZone;

/** Each type of column, and time zones. The JVM's zone is neither UTC nor the database's. */
public class Values {
    public void types(int k) throws SQLException {
        try (Connection c = Database.open(); PreparedStatement s = c.prepareStatement(
                "INSERT INTO owned_value VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")) {
            s.setInt(1, k);
            s.setShort(2, (short) 1);
            s.setBoolean(3, true);
            s.setInt(4, 0xa05);
            s.setBigDecimal(5, new BigDecimal("18446744073709551615"));
            s.setBigDecimal(6, new BigDecimal("-12345678901234567890.0000000001"));
            s.setFloat(7, 1.1f);
            s.setDouble(8, 0.1 + 0.2);
            s.setString(9, "\u00f6';\\\"?\u0000\u001a\n\ud83d\ude00 ");
            s.setNString(10, "\u00e9t\u00e9");
            s.setBytes(11, new byte[] {0, -1, '\'', '\\', -128});
            s.setString(12, "large");
            s.setString(13, "b,a");
            s.setString(14, "{\"a\": [1, 2.5, null, \"\u00f6\"]}");
            s.setInt(15, 2155);
            s.setDate(16, Date.valueOf("1000-01-01"));
            s.setTime(17, Time.valueOf("23:59:59"));
            s.setObject(18, LocalDateTime.of(2024, 3, 31, 2, 30, 0, 123456000));
            s.setTimestamp(19, Timestamp.valueOf("2024-02-29 23:59:59.999999"));
            s.executeUpdate();
            // The second execution sends other types, which the gateway must pass on to a statement that is prepared already.
            s.setString(2, "2");
            s.setNull(3, Types.BOOLEAN);
            s.setNull(4, Types.BIT);
            s.setLong(5, 0);
            s.setString(6, "7");
            s.setDouble(8, -1.7976931348623157e308);
            s.setString(9, "");
            s.setBytes(11, new byte[0]);
            s.setNull(14, Types.VARCHAR);
            s.setObject(16, LocalDate.of(9999, 12, 31));
            s.setString(17, "00:00:00.000001");
            s.setNull(19, Types.TIMESTAMP);
            s.executeUpdate();
        }
        read(k);
    }

    private void read(int k) throws SQLException {
        try (Connection c = Database.open(); PreparedStatement s = c.prepareStatement("SELECT * FROM owned_value WHERE k = ? ORDER BY n")) {
            s.setInt(1, k);
            ResultSet rows = s.executeQuery();
            ResultSetMetaData columns = rows.getMetaData();
            for (int i = 1; i <= columns.getColumnCount(); i++) {
                Report.say("column " + columns.getColumnLabel(i), columns.getCatalogName(i) + "." + columns.getTableName(i) + " " + columns.getColumnTypeName(i)
                        + " " + columns.getPrecision(i) + " " + columns.getScale(i) + " " + columns.isNullable(i) + " " + columns.getColumnClassName(i));
            }
            while (rows.next()) {
                for (int i = 2; i <= columns.getColumnCount(); i++) {
                    Object value = rows.getObject(i);
                    String text = value instanceof byte[] ? Arrays.toString((byte[]) value) : String.valueOf(value);
                    Report.say(columns.getColumnLabel(i) + " " + rows.getRow(), text + " " + Report.digest(text));
                }
            }
        }
    }

    public void zones(int k) throws SQLException {
        Calendar tokyo = Calendar.getInstance(TimeZone.getTimeZone("Asia/Tokyo"));
        Timestamp moment = new Timestamp(1729989000123L);
        try (Connection c = Database.open(); Statement s = c.createStatement();
                PreparedStatement insert = c.prepareStatement("INSERT INTO owned_value (k, n, wall, instant) VALUES (?, ?, ?, ?)")) {
            ResultSet usual = s.executeQuery("SELECT @@time_zone");
            usual.next();
            String zone = usual.getString(1);
            Report.say("zone", zone);
            insert.setInt(1, k);
            insert.setInt(2, 1);
            insert.setTimestamp(3, moment, tokyo);
            insert.setTimestamp(4, moment);
            insert.executeUpdate();
            s.execute("SET time_zone = '-08:00'");
            insert.setInt(2, 2);
            insert.executeUpdate();
            String query = "SELECT wall, instant, UNIX_TIMESTAMP(instant) FROM owned_value WHERE k = " + k + " ORDER BY n";
            Report.say("in another zone", Report.rows(s.executeQuery(query)));
            try (PreparedStatement restore = c.prepareStatement("SET time_zone = ?")) {
                restore.setString(1, zone);
                restore.execute();
            }
            for (ResultSet rows = s.executeQuery(query); rows.next(); ) {
                Report.say("read back " + rows.getRow(), rows.getTimestamp(1, tokyo).getTime() + " " + rows.getTimestamp(2).getTime());
            }
        }
    }
}
