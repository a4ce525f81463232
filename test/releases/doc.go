// Package releases changes a cluster while instrumented Java builds keep it under load, and then compares the
// databases with what the clients were told.
//
//	go test ./test/releases -releases -v
//
// One run upgrades a cluster of the first release in place. It builds that release's eliad from the repository's
// history, and takes its instrumented build from test/compat. The other run starts with today's programs. Both then
// roll a new build out beside the old one, during which no client may get an error.
//
// Without -releases only the audit itself is tested.
package releases
