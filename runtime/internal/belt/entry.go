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
	// hello announces a new life of a server.
	hello kind = iota + 1
	request
	// skip takes the first in line out of it.
	skip
	// part carries some of a turn's changes. The turn ends with the last part to arrive.
	part
	// ack only reports what the server has applied, as every entry does.
	ack
	leave
	kinds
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
	// Life counts the starts of a server on that database, and Nonce is chosen at random for each.
	Life, Nonce uint64
}

type entry struct {
	kind    kind
	server  int
	life    uint64
	applied Mark
	// turn is the number of a part's turn. In a hello it is the latest turn of which the database holds
	// anything, and otherwise the last that the sender saw end.
	turn uint64
	// target is the server to skip.
	target int
	// database and nonce belong to a hello.
	database, nonce uint64
	index, count    int
	data            []byte
}

func (e entry) encode() []byte {
	b := wire.Append(nil, format, uint64(e.kind), uint64(e.server), e.life, e.applied.Turn, e.applied.Entry, e.turn)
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
	e := entry{kind: kind(r.Below(int(kinds))), server: r.Below(servers), life: r.Number(), applied: Mark{r.Number(), r.Number()}, turn: r.Number()}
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
