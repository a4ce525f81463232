package model

// Wait is a call at which a transaction waits for something other than its database.
type Wait struct {
	Kind WaitKind
	// Call names the method for display, as in "Transport.send".
	Call     string
	Position Position
	// Via is the call in the transaction's own method that leads there. It is zero if the wait is in that method.
	Via Position
	// Depth counts the calls on the shortest way from that method to the one that waits.
	Depth int
}

// WaitKind says what a call does, in words that follow its name.
type WaitKind string

// The kinds of wait.
const (
	Sleeps        WaitKind = "sleeps"
	SendsMail     WaitKind = "sends mail"
	CallsNetwork  WaitKind = "makes a network call"
	AwaitsThread  WaitKind = "waits for another thread"
	AwaitsProcess WaitKind = "waits for a process"
)
