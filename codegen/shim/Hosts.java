// Written by eliac instrument. Do not edit.
package elia.shim;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The gateways that a URL names, each with a URL of its own for the real driver.
 *
 * <p>The shim picks among them itself. A driver's own failover would change hosts in the middle of an
 * operation, lose the position that a connection must see, or take the second host for a read-only replica.
 */
final class Hosts {
    /** The groups are the scheme, the driver's mode of failover, and what follows the slashes. */
    private static final Pattern URL = Pattern.compile("(?is)(jdbc:\\w+:)(?:(sequential|failover|load-?balance):)?//(.*)");
    /** For this long after it has failed, a host is tried last. */
    private static final long AVOID_NANOS = 5_000_000_000L;

    private final List<String> urls = new ArrayList<>();
    private final AtomicLongArray failedAt;
    /** Counts new connections if they go to the hosts in rotation, and is otherwise null. */
    private AtomicInteger rotation;

    Hosts(String url) {
        Matcher parts = URL.matcher(url);
        if (parts.matches()) {
            split(parts.group(1) + "//", parts.group(3));
            if (parts.group(2) != null && !parts.group(2).equalsIgnoreCase("sequential")) {
                rotation = new AtomicInteger();
            }
        }
        if (urls.size() < 2) {
            urls.clear();
            urls.add(url);
        }
        failedAt = new AtomicLongArray(urls.size());
        for (int i = 0; i < urls.size(); i++) {
            failedAt.set(i, System.nanoTime() - AVOID_NANOS);
        }
    }

    /** Commas and slashes in brackets belong to one host, as in (host=a,port=4400). */
    private void split(String scheme, String text) {
        List<String> hosts = new ArrayList<>();
        int start = 0;
        int end = 0;
        for (int depth = 0; end < text.length() && (depth > 0 || "/?".indexOf(text.charAt(end)) < 0); end++) {
            char c = text.charAt(end);
            if (c == '(' || c == '[') {
                depth++;
            } else if (c == ')' || c == ']') {
                depth--;
            } else if (c == ',' && depth == 0) {
                hosts.add(text.substring(start, end));
                start = end + 1;
            }
        }
        hosts.add(text.substring(start, end));
        for (String host : hosts) {
            urls.add(scheme + host.trim() + text.substring(end));
        }
    }

    int size() {
        return urls.size();
    }

    String url(int host) {
        return urls.get(host);
    }

    void failed(int host) {
        failedAt.set(host, System.nanoTime());
    }

    /** Returns every host, in the order in which a new connection should try them. */
    List<Integer> order() {
        int first = rotation == null ? 0 : Math.floorMod(rotation.getAndIncrement(), size());
        long now = System.nanoTime();
        long[] health = new long[size()];
        List<Integer> order = new ArrayList<>();
        for (int i = 0; i < size(); i++) {
            health[i] = Math.min(now - failedAt.get(i), AVOID_NANOS);
            order.add((first + i) % size());
        }
        order.sort((a, b) -> Long.compare(health[b], health[a]));
        return order;
    }
}
