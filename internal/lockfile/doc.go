// Package lockfile is the stored form of a plan, elia.lock.yaml. eliac writes it and compares new
// plans with it, and eliad runs it. Reading one needs no solver and no parser of Java or SQL.
//
// A plan has three forms, with one conversion between neighbours:
//
//	optimizer.Plan  ── baseline.New ──▶  lockfile.Lock  ── clusterfile.GatewayPlan ──▶  gateway.Plan
//	the analysis's                       the stored one                                 the runtime's
//
// # Adding a field
//
//  1. Declare it in format.go, with its YAML key, and read it in the function below its type.
//     TestEveryFieldIsReadBack fails until the sample there has it and it survives a round trip.
//  2. Fill it in baseline.New, and hand it on in clusterfile.GatewayPlan if eliad needs it.
//  3. Keep it optional, because released files lack it. Where its absence must differ from its zero
//     value, make it a pointer, as Entry.Writes is. test/compat opens the released files.
//  4. Leave it out of Digest, unless it is absent from all released files and adds nothing then:
//     deployed builds carry the digest of their lock file.
//  5. Describe it under "The lock file" in docs/eliac.md.
//
// An older program refuses a key that it does not know, and calls the file damaged. If files with
// the new field may meet such a program, write them with a higher version, for which it tells the
// user to upgrade.
package lockfile
