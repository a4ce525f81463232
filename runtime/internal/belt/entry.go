package belt

import (
	"fmt"
	"math"

	"elia/runtime/internal/wire"
)

// format is the version of entries and checkpoints.
const format = 1

// MaxOverhead is the most bytes that an entry adds to its share of a turn.
const MaxOverhead = 128

type kind uint8

const (
	// hello announces a new incarnation of a server.
	hello kind = iota + 1
	// request asks for the token, or takes it when it is offered.
	request
	// skip withdraws the offer of the token from the first waiting server.
	skip
	// part carries some of a turn's changes. The turn ends with the last part to arrive.
	part
	// ack only reports what the server has applied, as every entry does.
	ack
	// leave says that the incarnation is stopping, and must not be given the token.
	leave
	kindCount
)

// Mark is the end of a turn.
type Mark struct {
	Turn uint64
	// Entry is the number of the entry that ended it.
	Entry uint64
}

// Identity tells apart the databases and the processes that claim one server's number.
type Identity struct {
	// Database is chosen at random when the database is first used, and is never 0.
	Database uint64
	// Incarnation counts the starts of a server on that database, and Nonce is chosen at random for each.
	Incarnation, Nonce uint64
}

// entry is an element of the log. server, incarnation and applied describe its sender.
type entry struct {
	kind        kind
	server      int
	incarnation uint64
	applied     Mark
	// turn is the number of a part's turn. In a hello it is the latest turn of which the database holds
	// anything, and otherwise the last that the sender saw end.
	turn uint64
	// target is the server to skip.
	target int
	// database and nonce belong to a hello.
	database, nonce uint64
	// A part is number index of count, and data is its share of the changes.
	index, count int
	data         []byte
}

// An extension is a message for which the first release has no kind. A server stops at an entry of a
// kind that it does not know, so an extension travels as a part of turn 0, with its number as the index.
// There is no such turn, and a release that does not know the extension reads the entry as it reads an ack.
type extension int

const (
	noteExtension extension = iota
	settingsExtension
)

func extensionEntry(x extension, data []byte) entry {
	return entry{kind: part, turn: 0, index: int(x), count: int(x) + 1, data: data}
}

func (e entry) carries(x extension) bool { return e.kind == part && e.turn == 0 && e.index == int(x) }

func (e entry) encode() []byte {
	b := wire.Append(nil, format, uint64(e.kind), uint64(e.server), e.incarnation, e.applied.Turn, e.applied.Entry, e.turn)
	switch e.kind {
	case hello:
		return wire.Append(b, e.database, e.nonce)
	case skip:
		return wire.Append(b, uint64(e.target))
	case part:
		return wire.AppendBytes(wire.Append(b, uint64(e.count), uint64(e.index)), e.data)
	}
	return b
}

func decodeEntry(b []byte, servers int) (entry, error) {
	r := wire.NewReader(b)
	if err := checkFormat(r); err != nil {
		return entry{}, err
	}
	e := entry{kind: kind(r.Below(int(kindCount))), server: r.Below(servers), incarnation: r.Number(), applied: Mark{r.Number(), r.Number()}, turn: r.Number()}
	switch e.kind {
	case hello:
		e.database, e.nonce = r.Number(), r.Number()
	case skip:
		e.target = r.Below(servers)
	case part:
		e.count = r.Below(math.MaxInt32)
		e.index, e.data = r.Below(e.count), r.Bytes()
	}
	return e, r.Close()
}

func checkFormat(r *wire.Reader) error {
	if version := r.Number(); version != format {
		return fmt.Errorf("it has format %d, and this release reads format %d", version, format)
	}
	return nil
}
