// Package observed runs Java applications on real libraries and a real MariaDB, and holds what they do against the
// read and write sets that the analysis predicts. It fetches the libraries with Maven, so it runs only if asked:
//
//	go test ./test/observed -v -observe
//	go test ./test/observed -v -observe -observe.cases FOLDER   # the .txtar files there, and not our own
//
// One JVM, whose source is in testdata/runner, compiles each application and puts it in a Spring context. It calls
// each transaction several times with seeded arguments, and also each public method that nothing else calls. It
// records every operation with its inputs, and every statement with its bound values as the driver gets them.
// Three checks follow:
//
//   - Each statement must stay within the predicted tables, columns and rows of its operation. Its own accesses come
//     from package rwset, as the predicted ones do. So this check tests the analysis of Java, and would not see a
//     mistake in rwset or in the schema.
//   - Each row that really changed must be in the predicted write set. This check compares the tables before and
//     after the call, so it also tests what rwset and the schema make of writes, triggers and cascades.
//   - The gateway's guard must refuse no statement, on the server that the application's plan routes its operation
//     to. As in a gateway, it reads the schema from the database.
//
// Code that no call reaches is not checked, and a prediction of "everything" cannot be wrong. The totals count only
// what was held against a narrower one. The first check cannot compare binary keys, which only the second does.
//
//	observed_test.go     the test, and the least that it must compare
//	mutants_test.go      wrong predictions, which the checks must catch
//	application_test.go  analysing and running one application
//	runner_test.go       the JVM, and the messages that it takes
//	database_test.go     creating, seeding and reading an application's database
//	statements_test.go   the first check
//	rows_test.go         the second
//	guard_test.go        the third
//	prediction_test.go   a predicted condition, with an operation's inputs put in
package observed
