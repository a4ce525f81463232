// Package placement says where a cluster's data is current, and whether an access stays with it.
//
// A write that is not shipped leaves values that only one server has. All that such a write can change is a
// [Region]: some columns of the rows that meet a condition. For a local transaction with the key cart,
//
//	UPDATE lines SET qty = :n WHERE cart_id = :cart AND item_id = :item AND kind = 1
//
// the region is lines.qty where kind = 1, and each of its rows belongs to the server that its cart_id routes to.
// Outside all regions, data is the same on every server.
//
// A cluster is serializable if every operation keeps to three rules:
//
//  1. It touches no other server's part of a region: [Region.Owner].
//  2. Unless its writes are shipped, they lie within its own server's parts: [Contains].
//  3. It changes no column that a region's condition mentions, since that could move a row: [Region.Mentions].
//
// [Regions.Check] asks the first of a plan's statements, and so tells whether plans fit. The gateway's guard asks
// all three of each statement that really runs. Both use the functions here, so the guard passes what fits.
//
//	region.go     regions, and fitting one to a schema
//	derive.go     from a lock to its regions
//	owner.go      the first rule
//	contain.go    the second
//	fit.go        whether a plan fits a cluster's regions
//	cover.go      whether a region says anything new, and whether a list of locks fits, of either version
//	condition.go  conditions as the lock file spells them
//	stored.go     regions as a database remembers them
package placement
