package optimizer

import "elia/analyzer/model"

// Class tells how much coordination the operations of a transaction need. Greater is worse.
type Class uint8

// The classes.
const (
	// Commutative transactions conflict with nothing and run on any server.
	Commutative Class = iota
	// Local transactions run at their key's server without coordination.
	Local
	// LocalGlobal operations are local when their key and guard inputs route to one server.
	LocalGlobal
	// Global transactions wait for the token at their key's server, and their writes are shipped.
	Global
)

func (c Class) String() string {
	return [...]string{"commutative", "local", "local/global", "global"}[c]
}

// Plan gives every transaction a key and a class.
type Plan struct {
	Servers int
	// Transactions are in the order of the application's.
	Transactions []*Verdict
	// GlobalShare is the expected share of global operations, from 0 to 1.
	GlobalShare float64
	// Optimal is false if the search stopped before it had ruled out every better plan.
	Optimal bool
	// Cost is the value of the objective. No plan costs less than Bound.
	Cost, Bound float64
	// Diagnostics says where the search stopped, if it did.
	Diagnostics []model.Diagnostic
}

// Verdict is the part of a plan that concerns one transaction.
type Verdict struct {
	Transaction *model.Transaction
	Class       Class
	// Key picks the server. It is nil if any server will do.
	Key *model.Input
	// Guard is empty unless the class is LocalGlobal. It is in the order of the inputs.
	Guard  []model.Input
	Weight float64
	// Uncovered lists the conflicts of the transaction's writes that its key alone does not
	// cover, the best explanation of the class first. It is empty for a local transaction.
	Uncovered []Conflict
	// Covered lists the other conflicts of its writes.
	Covered []Conflict
	// Unlisted has the transactions with which its writes may have more conflicts than those listed. The
	// listing for a transaction ends after a few conflicts that no key can cover.
	Unlisted []*model.Transaction
}

// Conflict is a write and an access that can touch the same column of the same row.
type Conflict struct {
	Write *model.Access
	// Other makes the access. It may be the writer itself, in another operation.
	Other  *model.Transaction
	Access *model.Access
	// OtherWrites tells whether the access is a write.
	OtherWrites bool
	Column      string
	Obstacle    Obstacle
}

// Obstacle tells why the writer's key does not cover a conflict. Greater is harder to remove.
type Obstacle uint8

// The obstacles.
const (
	// NoObstacle marks a covered conflict.
	NoObstacle Obstacle = iota
	// NeedsInputs means that further inputs of the writer would cover the conflict.
	NeedsInputs
	// OtherHasNoKey means that the other transaction would need a key, and has none.
	OtherHasNoKey
	// OtherHasOtherKey means that the other transaction would need a different key.
	OtherHasOtherKey
	// OtherNeedsManyKeys means that no one key of the other transaction would cover both this
	// conflict and the rest of those that it has with the writer.
	OtherNeedsManyKeys
	// NoCommonInput means that no inputs of the two operations tie them to one server.
	NoCommonInput
)

// Hopeless reports whether no choice of keys and guard removes the obstacle, so that the writer is always
// global.
func (o Obstacle) Hopeless() bool { return o >= OtherNeedsManyKeys }
