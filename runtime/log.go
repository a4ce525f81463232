package runtime

import (
	"context"
	"errors"
)

// Log is the belt: one durable sequence of entries that all servers append to and read. Package
// jetstream implements it, and only a [Node] calls it.
//
// A node tolerates entries that are lost before they are appended, appended twice, or appended
// late. It does need every server to read the same entry under the same number, for ever.
type Log interface {
	// Attach creates the log with a label if there is none, and returns the label that it has.
	Attach(ctx context.Context, label string) (string, error)
	// MaxEntry returns the size in bytes of the largest entry that Append takes.
	MaxEntry() int
	// Append adds an entry, and may be called from several goroutines. After an error the entry may still appear.
	Append(ctx context.Context, entry []byte) error
	// Read hands each entry from number from on to deliver, in order, as it becomes durable. Entries
	// count from 1. It returns when ctx ends or it cannot go on, and the node then calls it again.
	// deliver may block, and may keep the bytes.
	Read(ctx context.Context, from uint64, deliver func(number uint64, entry []byte)) error
	// Trim discards the entries up to and including the given one.
	Trim(ctx context.Context, through uint64) error
}

// ErrLogMismatch is what [Log.Read] wraps if the log has discarded entry from, or has never had the
// one before it. The server's database and the log then do not belong together.
var ErrLogMismatch = errors.New("the log does not continue where this server's database left off")
