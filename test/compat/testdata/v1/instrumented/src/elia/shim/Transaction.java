// Written by eliac instrument. Do not edit.
package elia.shim;

import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;

/** What the plan says about one transaction. */
final class Transaction {
    /** Some of its operations need the token. */
    static final int GLOBAL = 1;
    /** A container or a caller commits after the method has returned. */
    static final int MANAGED = 2;
    /** Its keys may not be read on entry. */
    static final int LATE = 4;

    final String name;
    final String method;
    final Set<String> includes;
    private final int traits;

    Transaction(String name, String method, int traits, String... includes) {
        this.name = name;
        this.method = method;
        this.traits = traits;
        this.includes = new HashSet<>(Arrays.asList(includes));
    }

    boolean is(int trait) {
        return (traits & trait) != 0;
    }
}
