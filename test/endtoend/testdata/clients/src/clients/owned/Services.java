package clients.owned;

import clients.Report;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronizationAdapter;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** Spring's transactions, which begin before an operation's method and end after it. */
public class Services {
    @Autowired
    private JdbcTemplate jdbc;
    @Autowired
    private TransactionTemplate template;
    @Autowired
    private Ledger ledger;

    @Transactional
    public void propagation(int k) {
        ledger.separately(k, 1);
        Report.expect("outside", ledger.outside(k, 1), "1");
        ledger.required(k, 2);
        ledger.separately(k, 3);
        ledger.nested(k, 4, 5);
        Report.failure("nested", () -> ledger.nested(k, 6, 2));
        Report.expect("seen", ledger.numbers(k, 0), "[1, 2, 3, 4, 5]");
    }

    /** The inner method's failure dooms the transaction, though the outer one swallows it. */
    public void rollbackOnly(int k) {
        try {
            template.execute(status -> {
                ledger.required(k, 1);
                ledger.separately(k, 3);
                try {
                    ledger.failAfterOthers(k, 2);
                } catch (RuntimeException e) {
                    Report.say("inner", Report.describe(e));
                }
                return null;
            });
        } catch (RuntimeException e) {
            Report.say("commit", Report.describe(e));
        }
    }

    /** The transaction's first statement comes after the method has returned, as with an ORM that writes behind. */
    @Transactional
    @SuppressWarnings("deprecation") // Spring 4 has no default methods to take the adapter's place
    public void writeBeforeCommit(int k) {
        TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronizationAdapter() {
            @Override
            public void beforeCommit(boolean readOnly) {
                jdbc.update(Items.INSERT, k, 1);
            }
        });
    }
}
