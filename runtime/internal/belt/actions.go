package belt

// Action is something that the caller must do, or may now know.
type Action interface{ action() }

type (
	// Append asks for one attempt to append an entry. If Last is set, call LeaveAppended or LeaveFailed.
	Append struct {
		Entry []byte
		Last  bool
	}
	// Apply asks to apply turns in one transaction, with the checkpoint from which a restart goes on.
	// The changes of the server's own turns are in its database already.
	Apply struct {
		Turns      []Turn
		Checkpoint []byte
	}
	// Run hands the caller the token. It has applied every earlier turn.
	Run struct{ Turn uint64 }
	// Recover asks for the changes of a turn that an earlier incarnation of the server left unfinished.
	Recover struct{ Turn uint64 }
	// Published says that a turn of this server is durable in the log.
	Published struct{ Turn uint64 }
	// Trim says that every server has applied the turns up to a mark.
	Trim struct{ Through Mark }
	// Joined says that the log has accepted this incarnation of the server, and that no settings are known to differ.
	Joined struct{}
	// Left ends a Stop: the server neither holds the token nor can be given it.
	Left struct{}
	// Halt says that the server must not go on. The machine does nothing after it.
	Halt struct{ Err error }
)

func (Append) action()    {}
func (Apply) action()     {}
func (Run) action()       {}
func (Recover) action()   {}
func (Published) action() {}
func (Trim) action()      {}
func (Joined) action()    {}
func (Left) action()      {}
func (Halt) action()      {}
