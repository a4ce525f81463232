// Package soundness tests that plans are safe to run by. It generates small applications as Java and
// DDL, plans them as eliac does, runs random operations on several servers and on one database, and
// compares the replies.
//
//	go test ./test/soundness -v -applications 1000   a longer run
//	go test ./test/soundness -v -seed 17             one application
//	go test ./test/soundness -v -mutants             also turn off each rule of the analysis
package soundness
