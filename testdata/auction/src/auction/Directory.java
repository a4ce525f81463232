package auction;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;

/** Transactions on categories and regions, which the application never changes. */
final class Directory {
    private static final String CATEGORIES = "SELECT id, name FROM categories ORDER BY name";
    private static final String CATEGORY = "SELECT id, name FROM categories WHERE id = ?";
    private static final String REGIONS = "SELECT id, name FROM regions ORDER BY name";
    private static final String REGION = "SELECT id, name FROM regions WHERE id = ?";

    private final Database database;

    Directory(Database database) {
        this.database = database;
    }

    public List<Named> getCategories() throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(CATEGORIES)) {
            return Rows.list(s.executeQuery(), Named::new);
        }
    }

    public List<Named> getRegions() throws SQLException {
        try (Connection c = database.connect();
                PreparedStatement s = c.prepareStatement(REGIONS)) {
            return Rows.list(s.executeQuery(), Named::new);
        }
    }

    public Named getCategory(long categoryId) throws SQLException {
        try (Connection c = database.connect()) {
            return category(c, categoryId);
        }
    }

    public Named getRegion(long regionId) throws SQLException {
        try (Connection c = database.connect()) {
            return region(c, regionId);
        }
    }

    static Named category(Connection c, long categoryId) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(CATEGORY)) {
            s.setLong(1, categoryId);
            return Rows.first(s.executeQuery(), Named::new, "category");
        }
    }

    static Named region(Connection c, long regionId) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(REGION)) {
            s.setLong(1, regionId);
            return Rows.first(s.executeQuery(), Named::new, "region");
        }
    }
}
