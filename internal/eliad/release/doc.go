// Package release decides which plans a server runs, so that a cluster can take up new ones while it serves.
// docs/releases.md describes what operators see.
//
// A plan leaves some data on one server only: its regions. That data stays there when the plan is gone,
// so each database remembers every region that has been used. Two rules keep plans from missing it:
//
//  1. A server runs a plan only while that fits all regions that the server knows.
//  2. A server runs a plan only once every server knows the plan's regions.
//
// Most plans bring no new region, and rule 2 then holds already. For any other, the server sends a claim
// with the regions to each peer. The peer refuses it if one of its own plans would not fit, and otherwise
// stores it durably and guards by it. When all have accepted, the server applies the turns that they
// had seen by then, since an earlier plan may have shipped writes to the same rows. Then it records the
// regions as used, and runs the plan. Only the claimant knows whether it got that far, so only it can
// withdraw a claim, and it may do so until then.
//
// That is safe whichever servers crash, and whichever cluster files they restart with. A reload adds only
// that all servers change together. It stages the plans on each, which makes their claims, and then commits
// on server 0. The others ask server 0 what became of a staged reload, so they finish or drop it even if
// the command is gone.
//
//	plan.go       a lock file as a server runs it, and the wording of a misfit
//	record.go     what the database remembers
//	start.go      the first record of a database, and the refusals at a start
//	manager.go    the plans that run, and the two rules
//	exchange.go   claims between servers
//	staging.go    a server's part in a reload
//	reload.go     the command's part
//	message.go    requests and reports
package release
