// Package optimizer finds the conflicts between transactions, searches for the keys that leave the fewest
// operations global, and gives each transaction its class. docs/analysis.md has the rules.
//
// A conflict is a write and an access that can touch the same column of the same row. Keys cover it if it can
// happen only when both operations have the same key value. The two then run on one server, whose database
// orders them. Take
//
//	addItem(cart, item)  writes cart_items where cart_id = cart AND item_id = item
//	getCart(cart)        reads  cart_items where cart_id = cart
//
// With cart as the key of both, their conflict is covered, and addItem is local. With a second reader that
// finds rows by item_id, addItem is local only if its cart and item happen to route to one server: it is
// local/global, and item is its guard. With a reader of all rows, no key helps, and addItem is global.
//
// [Optimize] builds the graph of conflicts, states the choice of keys as a weighted constraint problem, and
// solves that. It then derives the classes from the keys alone, so a plan is safe even if the search stopped
// early.
//
// # Files
//
//	plan.go        the result
//	optimize.go    the options, and the steps in order
//	conflicts.go   the graph of conflicts
//	cover.go       which inputs cover one conflict, as questions to package sat
//	sets.go        sets of inputs, and the enumeration of minimal ones
//	search.go      the choice of keys as a constraint problem, and its tie-breaks
//	objectives.go  the two cost functions
//	classify.go    from keys to classes, and the reason for each class
//	otherkeys.go   what the plan would be with another key, for explanations
//	placement.go   which server holds the rows of a local write
//	internal/wcsp  the solver for weighted constraint problems
package optimizer
