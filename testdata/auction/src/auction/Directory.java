package auction;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import javax.sql.DataSource;

/** Transactions on categories and regions, which the application never changes. */
final class Directory extends Dao {
    private static final String CATEGORIES = "SELECT id, name FROM categories ORDER BY name";
    private static final String CATEGORY = "SELECT id, name FROM categories WHERE id = ?";
    private static final String REGIONS = "SELECT id, name FROM regions ORDER BY name";
    private static final String REGION = "SELECT id, name FROM regions WHERE id = ?";

    Directory(DataSource dataSource) {
        super(dataSource);
    }

    public List<Named> getCategories() throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(CATEGORIES)) {
                List<Named> categories = all(s.executeQuery(), Named::new);
                c.commit();
                return categories;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    public List<Named> getRegions() throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try (PreparedStatement s = c.prepareStatement(REGIONS)) {
                List<Named> regions = all(s.executeQuery(), Named::new);
                c.commit();
                return regions;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    public Named getCategory(long categoryId) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try {
                Named category = category(c, categoryId);
                c.commit();
                return category;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    public Named getRegion(long regionId) throws SQLException {
        try (Connection c = dataSource.getConnection()) {
            c.setAutoCommit(false);
            try {
                Named region = region(c, regionId);
                c.commit();
                return region;
            } catch (SQLException | RuntimeException e) {
                rollBack(c, e);
                throw e;
            }
        }
    }

    static Named category(Connection c, long categoryId) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(CATEGORY)) {
            s.setLong(1, categoryId);
            return one(s.executeQuery(), Named::new, "category");
        }
    }

    static Named region(Connection c, long regionId) throws SQLException {
        try (PreparedStatement s = c.prepareStatement(REGION)) {
            s.setLong(1, regionId);
            return one(s.executeQuery(), Named::new, "region");
        }
    }
}
