// Written by eliac instrument. Do not edit.
package elia.shim;

import java.util.HashMap;
import java.util.Map;

/** The plan that this build was instrumented for. */
final class Plan {
    static final String DIGEST = "3b0f0552ae22805a";

    private static final Map<String, Transaction> BY_NAME = new HashMap<>();

    static {
        part0();
        part1();
    }

    private Plan() {
    }

    /** A name from another build is announced as it is, for the gateway to refuse. */
    static Transaction get(String name) {
        Transaction known = BY_NAME.get(name);
        return known != null ? known : new Transaction(name, "", 0);
    }

    private static void add(String name, String method, int traits, String... includes) {
        BY_NAME.put(name, new Transaction(name, method, traits, includes));
    }

    private static void part0() {
        add("Shop.addItem", "addItem", Transaction.GLOBAL);
        add("Shop.addTag", "addTag", 0);
        add("Shop.arrive", "arrive", 0);
        add("Shop.cart", "cart", 0);
        add("Shop.changeSamples", "changeSamples", Transaction.GLOBAL);
        add("Shop.city", "city", 0);
        add("Shop.closeCart", "closeCart", 0);
        add("Shop.colour", "colour", 0);
        add("Shop.country", "country", 0);
        add("Shop.draft", "draft", 0);
        add("Shop.editDraft", "editDraft", 0);
        add("Shop.follow", "follow", Transaction.GLOBAL);
        add("Shop.followed", "followed", 0);
        add("Shop.followers", "followers", 0);
        add("Shop.openCart", "openCart", 0);
        add("Shop.page", "page", 0);
        add("Shop.paid", "paid", 0);
        add("Shop.pay", "pay", Transaction.GLOBAL);
        add("Shop.priceChanges", "priceChanges", 0);
        add("Shop.published", "published", 0);
    }

    private static void part1() {
        add("Shop.received", "received", 0);
        add("Shop.register", "register", 0);
        add("Shop.shiftWish", "shiftWish", 0);
        add("Shop.totalPrice", "totalPrice", 0);
        add("Shop.view", "view", 0);
        add("Shop.views", "views", 0);
        add("Shop.wish", "wish", 0);
    }
}
