package clients.owned;

import clients.Database;
import clients.Report;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** What a driver asks the database on its own, here inside an operation that has written. */
public class Metadata {
    public void inATransaction(int k) throws SQLException {
        try (Connection c = Database.open()) {
            c.setAutoCommit(false);
            Items.insert(c, k, 1);
            DatabaseMetaData database = c.getMetaData();
            String catalog = c.getCatalog();
            Report.say("product", database.getDatabaseProductName() + " " + database.getDatabaseProductVersion() + " " + catalog);
            Report.say("table", Report.rows(database.getTables(catalog, null, "owned_item", null)));
            Report.say("columns", Report.rows(database.getColumns(catalog, null, "owned_item", "%")));
            Report.say("primary key", Report.rows(database.getPrimaryKeys(catalog, null, "owned_part")));
            Report.say("foreign keys", Report.sortedRows(database.getImportedKeys(catalog, null, "owned_part")));
            Report.say("parameters", Report.rows(database.getProcedureColumns(catalog, null, "owned_add", "%")));
            List<String> indexed = new ArrayList<>();
            for (ResultSet rows = database.getIndexInfo(catalog, null, "owned_item", true, true); rows.next(); ) {
                indexed.add(rows.getString("INDEX_NAME") + "." + rows.getString("COLUMN_NAME"));
            }
            Report.say("indexes", indexed);
            try (PreparedStatement s = c.prepareStatement("SELECT id, words AS label FROM owned_item WHERE k = ?")) {
                ResultSetMetaData columns = s.getMetaData();
                Report.expect("before it runs", columns.isAutoIncrement(1) + " " + columns.getColumnLabel(2), "true label");
                Report.expect("placeholders", s.getParameterMetaData().getParameterCount(), "1");
            }
            c.commit();
        }
    }
}
