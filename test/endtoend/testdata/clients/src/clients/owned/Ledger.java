package clients.owned;

import java.util.List;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.annotation.Isolation;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;

/** The inner methods of {@link Services}, one for each kind of propagation. */
public class Ledger {
    @Autowired
    private JdbcTemplate jdbc;

    @Transactional
    public void required(int k, int n) {
        jdbc.update(Items.INSERT, k, n);
    }

    @Transactional(propagation = Propagation.REQUIRES_NEW)
    public void separately(int k, int n) {
        jdbc.update(Items.INSERT, k, n);
    }

    @Transactional(propagation = Propagation.NESTED)
    public void nested(int k, int first, int second) {
        jdbc.update(Items.INSERT, k, first);
        jdbc.update(Items.INSERT, k, second);
    }

    @Transactional(propagation = Propagation.NOT_SUPPORTED)
    public int outside(int k, int n) {
        return jdbc.queryForObject("SELECT COUNT(*) FROM owned_item WHERE k = ? AND n = ?", Integer.class, k, n);
    }

    @Transactional(readOnly = true, isolation = Isolation.READ_COMMITTED, timeout = 60)
    public List<Integer> numbers(int k, int least) {
        return jdbc.queryForList("SELECT n FROM owned_item WHERE k = ? AND n >= ? ORDER BY n", Integer.class, k, least);
    }

    @Transactional(readOnly = true)
    public void writeThoughReadOnly(int k, int n) {
        jdbc.update(Items.INSERT, k, n);
    }

    @Transactional
    public void failAfterOthers(int k, int n) {
        jdbc.update(Items.INSERT, k, n);
        jdbc.update(Items.INSERT, k, n);
    }
}
