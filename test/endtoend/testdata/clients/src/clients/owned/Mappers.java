package clients.owned;

import clients.Report;
import java.util.Arrays;
import java.util.List;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.transaction.annotation.Transactional;

/** MyBatis under Spring's transactions. */
public class Mappers {
    @Autowired
    @Qualifier("owned simple")
    private ItemMapper mapper;

    @Transactional
    public void keys(int k) {
        Item first = new Item();
        first.n = 1;
        mapper.insertWithKey(k, first);
        mapper.insert(k, 2);
        long second = mapper.lastId();
        Report.expect("described", mapper.describe(k, Arrays.asList(1, 2, 3), "mapped"), "2");
        List<Item> stored = mapper.list(k);
        Report.expect("keys are the stored ones", stored.get(0).id == first.id && stored.get(1).id == second, "true");
    }
}
