package auction;

import static javax.servlet.http.HttpServletResponse.SC_CONFLICT;
import static javax.servlet.http.HttpServletResponse.SC_FORBIDDEN;

import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;

/** The state of an item's sale, and the rules for changing it. */
final class Auction {
    /** What the constructor reads, from items under the alias i. */
    static final String COLUMNS = "i.seller, i.initial_price, i.reserve_price, i.buy_now,"
            + " i.quantity, i.nb_of_bids, i.max_bid, i.closed, i.end_date <= NOW() AS ended";

    private static final BigDecimal INCREMENT = new BigDecimal("0.01");

    final long sellerId;
    final BigDecimal buyNowPrice;
    final int quantity;
    final int bids;
    final BigDecimal highestBid;
    final boolean closed;
    final boolean ended;
    private final BigDecimal initialPrice;
    private final BigDecimal reservePrice;

    Auction(ResultSet row) throws SQLException {
        sellerId = row.getLong("seller");
        buyNowPrice = row.getBigDecimal("buy_now");
        quantity = row.getInt("quantity");
        bids = row.getInt("nb_of_bids");
        highestBid = row.getBigDecimal("max_bid");
        closed = row.getBoolean("closed");
        ended = row.getBoolean("ended");
        initialPrice = row.getBigDecimal("initial_price");
        reservePrice = row.getBigDecimal("reserve_price");
    }

    BigDecimal minimumBid() {
        return bids == 0 ? initialPrice : highestBid.add(INCREMENT);
    }

    /** The units that can be bought outright: the first bid sets one aside for the winner. */
    int available() {
        return bids == 0 ? quantity : quantity - 1;
    }

    boolean hasWinner() {
        return bids > 0 && (reservePrice == null || highestBid.compareTo(reservePrice) >= 0);
    }

    void requireSeller(long userId) {
        if (userId != sellerId) {
            throw new HttpError(SC_FORBIDDEN, "only the seller may do that");
        }
    }

    void requireRunning() {
        if (closed || ended) {
            throw new HttpError(SC_CONFLICT, "the auction is over");
        }
    }

    void requireOpenTo(long userId) {
        if (userId == sellerId) {
            throw new HttpError(SC_FORBIDDEN, "this is your own item");
        }
        requireRunning();
        if (quantity == 0) {
            throw new HttpError(SC_CONFLICT, "the item is sold out");
        }
    }
}
