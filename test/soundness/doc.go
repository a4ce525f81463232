// Package soundness tests that plans are safe to run by. It generates small applications as Java and DDL, plans
// them as eliac does, runs random operations on several servers and on one database, and compares the replies.
// If the analysis misses a conflict, some write stays on one server although another needs it, and a reply
// differs.
//
// Every statement also passes the gateway's guard, which must refuse none. The guard's own test then gives the
// cluster wrong plans and wrong keys, under which the operations that succeed must still reply like one database.
//
//	go test ./test/soundness -v -applications 1000   a longer run
//	go test ./test/soundness -v -seed 17             one application
//	go test ./test/soundness -v -mutants             also turn off each rule of the analysis
//
// The Java is only analysed. What runs is the same statements, from Go, on SQLite. The files, each with
// _test.go:
//
//	soundness                the test, from a seed to a verdict
//	random                   the source of every choice
//	application, schema      a random application and its tables
//	query, write, condition  its random SQL
//	java, execute            its transactions, as Java and in Go
//	plan, run, log           planning it, and running it on a cluster
//	statistics               whether a run was varied enough to show anything
//	rare                     fixed cases that random ones seldom hit
//	guard                    the guard, and the mistakes that it must catch
//	release                  two builds that fit, side by side
//	mutants                  whether the test fails when a rule is turned off
package soundness
