package clients.owned;

import clients.Database;
import clients.Report;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.List;

/** Stored routines. */
public class Procedures {
    public void outParameters(int k) throws SQLException {
        try (Connection c = Database.open(); CallableStatement call = c.prepareCall("{call owned_add(?, ?, ?, ?)}")) {
            call.setInt(1, k);
            call.setInt(2, 41);
            call.registerOutParameter(2, Types.INTEGER);
            call.registerOutParameter(3, Types.INTEGER);
            call.registerOutParameter(4, Types.VARCHAR);
            call.execute();
            Report.expect("out", call.getInt(2) + " " + call.getInt(3) + " " + call.getString(4), "42 1 added");
        }
    }

    public void resultSets(int k) throws SQLException {
        try (Connection c = Database.open(); CallableStatement call = c.prepareCall("{call owned_list(?, ?)}")) {
            c.setAutoCommit(false);
            Items.insert(c, k, 1);
            call.setInt(1, k);
            call.registerOutParameter(2, Types.INTEGER);
            List<String> results = new ArrayList<>();
            for (boolean more = call.execute(); more; more = call.getMoreResults()) {
                results.add(Report.rows(call.getResultSet()));
            }
            Report.expect("results", results + " " + call.getInt(2), "[(1), (1, null)] 7");
            c.commit();
        }
    }

    public void signal(int k) throws SQLException {
        try (Connection c = Database.open(); CallableStatement call = c.prepareCall("{call owned_refuse(?)}")) {
            Items.insert(c, k, 1);
            call.setInt(1, k);
            Report.refused("call", call);
        }
    }

    public void function(int k) throws SQLException {
        try (Connection c = Database.open(); CallableStatement call = c.prepareCall("{? = call owned_twice(?)}")) {
            Items.insert(c, k, 1);
            call.registerOutParameter(1, Types.INTEGER);
            call.setInt(2, 21);
            call.execute();
            Report.expect("result", call.getInt(1), "42");
        }
    }
}
