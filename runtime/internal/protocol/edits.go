package protocol

import (
	"slices"
	"strings"
)

// Edits are changes to a reply that is relayed. The zero value changes nothing.
type Edits struct {
	// Names, if set, is applied to the names of the columns.
	Names *strings.Replacer
	// Value, if set, gives the second cell of each row, from the first two. Both must be strings.
	Value func(name, value string) string
	// Prepared is set if the rows are those of a prepared statement, and so binary.
	Prepared bool
}

// apply returns the packet that takes the place of one of the reply.
func (e Edits) apply(p packetRole, packet []byte) []byte {
	f := packetReader{rest: packet}
	// read returns a copy of what f has passed.
	read := func() []byte { return slices.Clone(packet[:len(packet)-len(f.rest)]) }
	var edited []byte
	switch {
	case p == columnDefinition && e.Names != nil:
		for range 4 { // the catalog, the database, and the table's alias and own name
			f.bytes()
		}
		edited = read()
		for range 2 { // the column's alias and own name
			edited = appendString(edited, e.Names.Replace(string(f.bytes())))
		}
	case p == row && e.Value != nil:
		if e.Prepared {
			f.take(uint64(binaryRowHeader(2)))
		}
		name := string(f.bytes())
		edited = read()
		old := string(f.bytes())
		value := e.Value(name, old)
		if value == old {
			return packet // it may be NULL
		}
		edited = appendString(edited, value)
	default:
		return packet
	}
	if f.failed {
		return packet
	}
	return append(edited, f.rest...)
}
