// Package lockfile is the stored form of a plan, elia.lock.yaml. eliac writes it and compares new
// plans with it, and eliad runs it. Reading one needs no solver and no parser of Java or SQL.
//
// baseline.New makes a [Lock] from the analysis's plan, and clusterfile.GatewayPlan makes the
// runtime's plan from a Lock. Package placement tells from locks where data is, and whether plans fit.
//
// # Adding a field
//
//  1. Declare it in format.go or statements.go with its YAML key, and read it in the function below its type. Keep it
//     optional, because released files lack it. Where its absence must differ from its zero value,
//     make it a pointer, as Entry.Writes is.
//  2. Add it to the sample everyField in format_test.go, and describe it under "The lock file" in
//     docs/eliac.md. Tests fail until both are done.
//  3. Fill it in internal/eliac/baseline/convert.go. A field of an entry belongs in newEntry, which
//     check --accept calls too. The expected file in convert_test.go then gains a line, and so does
//     the line number of servers in compare_test.go.
//  4. eliac check notices a change of the field only if baseline/compare.go compares it.
//  5. If eliad needs it, add a field to gateway.Plan, where it becomes part of the promised Go API, and
//     fill that in internal/eliad/clusterfile/plan.go. It must cope with a lock that lacks the field.
//  6. [Lock.Digest] must stay as it is for a file that lacks the field. Otherwise the cluster refuses
//     its deployed builds. test/compat fails if that happens.
//
// A released program calls a file with an unknown key damaged, but tells its user to upgrade if the
// file has a higher version. So raise the constant version in format.go in the first release that
// writes the field. Files of all lower versions are still read.
package lockfile
