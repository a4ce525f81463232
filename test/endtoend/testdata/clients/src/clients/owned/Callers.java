package clients.owned;

import clients.Database;
import clients.Report;
import org.springframework.beans.factory.annotation.Autowired;

/** Checks that span several operations. */
public class Callers {
    @Autowired
    private Ledger ledger;
    @Autowired
    private Batcher batcher;

    public void rollback(int k) {
        Report.failure("duplicate", () -> ledger.failAfterOthers(k, 1));
        Report.expect("left", ledger.numbers(k, 0), "[]");
    }

    /** Spring 4 resets a connection only if the driver says that it is read-only. */
    public void writeAfterReadOnly(int k) {
        Report.expect("before", ledger.numbers(k, 0), "[]");
        // One of these gets that connection, in whichever order the pool gives them out.
        for (int n = 1; n <= Database.POOL_SIZE; n++) {
            ledger.required(k, n);
        }
        Report.outcome("read-only", () -> ledger.writeThoughReadOnly(k, 0));
    }

    public void flushAtCommit(int k) {
        batcher.insert(k, 1, 2);
        Report.expect("seen", batcher.insertAroundAQuery(k, 3, 4), "3");
    }

    public void failedFlush(int k) {
        Report.failure("thrown before the flush", () -> batcher.insertAndFail(k, 1));
        Report.failure("duplicate", () -> batcher.insert(k, 2, 2));
        batcher.insert(k, 3, 4);
    }
}
