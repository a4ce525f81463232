// Package discover decides which methods are transactions, by the rules in docs/analysis.md.
//
// Few applications mark their transactions, so they are inferred from how each method gets its connection. A
// method that runs SQL is either a transaction or a helper, which is a part of its callers:
//
//	void checkout(int cart) {               // a transaction: it opens and commits
//	    Connection c = pool.getConnection();
//	    clear(c, cart);
//	    c.commit();
//	}
//	void clear(Connection c, int cart) {    // a helper: it uses its caller's connection
//	    c.prepareStatement("DELETE ...").execute();
//	}
//
// The evidence comes from three places. [library.Classifier] tells from the call graph which methods lead to an
// open, a commit or a close. A [flow.Result] tells, by interpreting one method, whose connection and SQL text
// it uses. The application's demarcation tells whether a transaction can span several methods at all.
//
// [Find] takes these steps:
//
//  1. It excludes the methods that no operation runs: unused private ones, and offline tools.
//  2. It starts at each method that sends SQL or delimits a transaction, and climbs from every helper to its
//     callers. The methods where the climb stops are chosen.
//  3. It chooses the helpers that have no caller, and drops the chosen methods that only ever run on the
//     connection of another.
//  4. It makes a transaction of any SQL that is still part of none.
//
// If the user names entries, they replace steps 2 to 4. Either way, each call that sends SQL ends up in a
// transaction, or its method is listed as skipped with a reason.
//
// # Files
//
//	discover.go     Find, steps 2 to 4, and the result
//	unreachable.go  step 1
//	boundaries.go   how the application delimits transactions, and what makes a method a helper
//	entries.go      the transactions that the user names, and warnings about the config
//	advice.go       the SQL of aspects and interceptors, which counts in every transaction
//	ondemand.go     the SQL of initialisers and the like, which counts in the transactions that may make them run
//	frameworks.go   the writes that a framework makes with no call in the sources
//	assumptions.go  diagnostics for the places where the plan rests on an assumption
//	ddl.go          DDL in Java strings, which goes to the schema and not into the plan
//
// What is known of particular frameworks and their annotations is in package library.
package discover
