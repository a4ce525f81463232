package auction;

import static javax.servlet.http.HttpServletResponse.SC_BAD_REQUEST;

import java.math.BigDecimal;

/** What a seller puts up. The reserve and buy-now prices may be null. */
final class Offer {
    final String name;
    final String description;
    final BigDecimal initialPrice;
    final BigDecimal reservePrice;
    final BigDecimal buyNowPrice;
    final int quantity;
    final int days;

    Offer(Request in) {
        name = in.text("name", 100);
        description = in.text("description", Items.MAX_DESCRIPTION);
        initialPrice = in.price("initial_price");
        reservePrice = in.has("reserve_price") ? in.price("reserve_price") : null;
        buyNowPrice = in.has("buy_now") ? in.price("buy_now") : null;
        quantity = in.number("quantity", 1, Items.MAX_QUANTITY);
        days = in.number("days", 1, Items.MAX_DAYS);
        if (isBelow(reservePrice, initialPrice) || isBelow(buyNowPrice, initialPrice)
                || isBelow(buyNowPrice, reservePrice)) {
            throw new HttpError(SC_BAD_REQUEST,
                    "initial_price, reserve_price and buy_now must not decrease");
        }
    }

    private static boolean isBelow(BigDecimal price, BigDecimal floor) {
        return price != null && floor != null && price.compareTo(floor) < 0;
    }
}
