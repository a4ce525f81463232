// Package belt is the Conveyor Belt protocol as a state machine. It has no I/O, clock or goroutine.
//
// All servers read one log, and each works out from it who holds the token. So they agree without
// any message but the log's entries, and an entry that is lost, repeated or late does no harm:
//
//   - A server with queued operations appends a request. That takes the token if it is free, and
//     otherwise puts the server on a first-come, first-served waiting list.
//   - The holder applies all earlier turns, runs its queue, and appends the changes, which frees the token.
//   - The token is then offered to the first on the list, who must request again to take it. If it does
//     not in time, another skips it. Only a server that has taken the token can have committed
//     anything, so only such a one is waited for.
//
// token.go has those rules, machine.go what one server does about them, turn.go its own turn, note.go
// what it tells the others of that, settings.go the comparison of databases at a start, and entry.go the
// format. An incarnation is one run of a server, from a start to the next.
//
// The caller makes a [Machine] from what its database holds. It then reports each event by a method,
// takes [Machine.Actions], and carries them out in any order and at any pace:
//
//  1. Deliver every entry of the log from [Machine.Next] on, and call Tick at a steady rate.
//  2. For [Append], try once to append the entry. If it is marked Last, call LeaveAppended or LeaveFailed.
//  3. For [Apply], make the changes and store the checkpoint in one transaction. Then call Applied or ApplyFailed.
//  4. For [Run], run the queue, committing each operation together with its changes. Then call Finished.
//  5. For [Recover], make sure that no more of that turn can commit. Then call Finished with what did.
//  6. Answer the operations of a turn only after [Published].
package belt
