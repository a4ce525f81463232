package protocol

import (
	"encoding/binary"
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"
)

// Prepare prepares a statement, and returns its id on c and its number of parameters. Unless to is
// nil, the reply is relayed to that, with the id as in place of the real one.
func (c *Conn) Prepare(query string, to *Conn, as uint32, status uint16) (id uint32, parameters int, err error) {
	c.WriteCommand(append([]byte{mysql.COM_STMT_PREPARE}, query...))
	if err := c.Flush(); err != nil {
		return 0, 0, err
	}
	for n, remaining := 0, 1; n < remaining; n++ {
		packet, err := c.ReadPacket()
		switch {
		case err != nil:
			return 0, 0, err
		case len(packet) > 0 && packet[0] == errorHeader:
			return 0, 0, parseError(packet)
		case n == 0:
			f := packetReader{rest: packet}
			f.take(1)
			id = uint32(f.fixed(4))
			columns := int(f.uint16())
			parameters = int(f.uint16())
			if f.failed {
				return 0, 0, ErrMalformed
			}
			// A definition follows for each parameter and column, and an EOF ends each list that is not empty.
			remaining += columns + min(columns, 1) + parameters + min(parameters, 1)
			binary.LittleEndian.PutUint32(packet[1:], as)
		case isEOF(packet):
			setStatus(packet, status)
		}
		if to != nil {
			to.WritePacket(packet)
		}
	}
	return id, parameters, nil
}

// WritePrepared queues the reply to preparing a statement that no database sees.
func (c *Conn) WritePrepared(id uint32, parameters int, columns []string, status uint16) {
	packet := binary.LittleEndian.AppendUint32([]byte{okHeader}, id)
	packet = binary.LittleEndian.AppendUint16(packet, uint16(len(columns)))
	c.WritePacket(append(binary.LittleEndian.AppendUint16(packet, uint16(parameters)), 0, 0, 0))
	c.writeColumns(textColumns(slices.Repeat([]string{"?"}, parameters)), status)
	c.writeColumns(textColumns(columns), status)
}

// WriteClose queues the closing of a prepared statement, which has no reply.
func (c *Conn) WriteClose(id uint32) {
	c.WriteCommand(binary.LittleEndian.AppendUint32([]byte{mysql.COM_STMT_CLOSE}, id))
}

// Binding gathers what a client sends for the executions of one prepared statement.
type Binding struct {
	Parameters int
	// types is kept because a client sends it only once, and every server that runs the statement needs it.
	types []byte
	long  [][]byte
}

// AddLongData keeps a piece of a parameter, given the packet after its statement's id.
func (b *Binding) AddLongData(body []byte) { b.long = append(b.long, slices.Clone(body)) }

// Reset forgets the pieces.
func (b *Binding) Reset() { b.long = nil }

// Arguments are the values of one execution, complete in themselves.
type Arguments struct {
	nulls, types, values []byte
	long                 [][]byte
}

// Bind reads an execution, given the packet after its statement's id.
func (b *Binding) Bind(body []byte) (*Arguments, error) {
	defer b.Reset()
	f, a := packetReader{rest: slices.Clone(body)}, &Arguments{long: b.long}
	f.take(5) // the cursor flags and the iteration count; a server may always decline to open a cursor
	if b.Parameters > 0 {
		a.nulls = f.take(uint64(b.Parameters+7) / 8)
		if hasTypes := f.fixed(1) == 1; hasTypes {
			b.types = slices.Clone(f.take(2 * uint64(b.Parameters)))
		}
		a.types, a.values = b.types, f.rest
	}
	if f.failed {
		return nil, ErrMalformed
	}
	if len(a.types) != 2*b.Parameters {
		// NULL needs no type, and MySQL Connector/J sends none until a statement gets some other value.
		if !a.allNull(b.Parameters) {
			return nil, ErrMalformed
		}
		a.types = slices.Repeat([]byte{mysql.MYSQL_TYPE_NULL, 0}, b.Parameters)
	}
	return a, nil
}

// allNull reports whether every parameter is NULL. One with long data is not, whatever its bit says.
func (a *Arguments) allNull(parameters int) bool {
	for i := range parameters {
		if a.nulls[i/8]&(1<<(i%8)) == 0 {
			return false
		}
	}
	return len(a.long) == 0
}

// Size is about the number of bytes that the arguments hold.
func (a *Arguments) Size() int {
	size := len(a.values)
	for _, piece := range a.long {
		size += len(piece)
	}
	return size
}

// Largest returns the size of the largest thing that a database holds against its max_allowed_packet:
// the execution's packet, or the long data of one parameter.
func (a *Arguments) Largest() int {
	const header = 11 // the command, the statement's id, the flags, the iteration count and the mark of the types
	largest := header + len(a.nulls) + len(a.types) + len(a.values)
	sizes := map[uint16]int{}
	for _, piece := range a.long {
		f := packetReader{rest: piece}
		parameter := f.uint16()
		sizes[parameter] += len(f.rest)
		largest = max(largest, sizes[parameter])
	}
	return largest
}

// WriteExecute queues an execution.
func (c *Conn) WriteExecute(id uint32, a *Arguments) {
	for _, piece := range a.long {
		c.WriteCommand(append(binary.LittleEndian.AppendUint32([]byte{mysql.COM_STMT_SEND_LONG_DATA}, id), piece...))
	}
	packet := append(binary.LittleEndian.AppendUint32([]byte{mysql.COM_STMT_EXECUTE}, id), 0, 1, 0, 0, 0)
	if len(a.types) > 0 {
		packet = slices.Concat(packet, a.nulls, []byte{1}, a.types, a.values)
	}
	c.WriteCommand(packet)
}
