package clients.owned;

import java.util.Arrays;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.transaction.annotation.Transactional;

/** MyBatis's batch executor only calls addBatch, and runs the batch when the transaction commits. */
public class Batcher {
    @Autowired
    @Qualifier("owned batch")
    private ItemMapper mapper;

    @Transactional
    public void insert(int k, int first, int second) {
        mapper.insert(k, first);
        mapper.insert(k, second);
        mapper.describe(k, Arrays.asList(first), "batched");
    }

    @Transactional
    public int insertAroundAQuery(int k, int first, int second) {
        mapper.insert(k, first);
        int seen = mapper.list(k).size();
        mapper.insert(k, second);
        return seen;
    }

    @Transactional
    public void insertAndFail(int k, int n) {
        mapper.insert(k, n);
        throw new IllegalStateException();
    }
}
