package protocol

import (
	"encoding/binary"
	"hash/maphash"

	"github.com/go-mysql-org/go-mysql/mysql"
)

// A reply is an error packet, or a series of results of which each but the last has the flag
// MoreResults. A result is an OK packet, or a result set:
//
//	column count, column definitions, EOF, rows, EOF
//
// An error packet may cut it short anywhere. Relaying follows this grammar just far enough to find
// the reply's end and the status flags, which must be those of the client's session.

// FinalPacket is the OK, EOF or error packet that ends a reply. It is valid until the next call of Relay.
type FinalPacket struct {
	// Err is set if the statement failed.
	Err *Error
	// Digest is the same for two replies of this process that have the same rows and counts.
	Digest uint64
	// HasRows is set if the reply had a result set, and Rows then counts the rows of the last.
	HasRows bool
	Rows    uint64
	packet  []byte
}

// Counts are the numbers in the last packet of a statement that succeeded.
type Counts struct {
	// Affected is what ROW_COUNT() gives afterwards, and so is -1 if the reply ends with rows.
	Affected int64
	InsertID uint64
	Warnings uint16
}

// Counts must not be called if Err is set.
func (e FinalPacket) Counts() Counts {
	f := packetReader{rest: e.packet[1:]}
	if e.packet[0] == eofHeader {
		return Counts{Affected: -1, Warnings: f.uint16()}
	}
	counts := Counts{Affected: int64(f.length()), InsertID: f.length()}
	f.take(2) // the status
	counts.Warnings = f.uint16()
	return counts
}

var seed = maphash.MakeSeed()

// Relay copies a reply, with the given status, to another connection or to nil. It leaves the last
// packet to the caller, who may yet have to commit. An error means that c cannot be used again.
func (c *Conn) Relay(to *Conn, status uint16) (FinalPacket, error) {
	return c.RelayEdited(to, status, Edits{})
}

// RelayEdited is Relay for a reply that must be changed on its way. The digest is that of the original.
func (c *Conn) RelayEdited(to *Conn, status uint16, edits Edits) (FinalPacket, error) {
	var digest uint64
	final, err := c.readReply(func(p packetRole, packet []byte) error {
		if p == row || p == last && packet[0] == okHeader {
			digest = digest*31 + maphash.Bytes(seed, withoutStatus(p, packet))
		}
		if p == last || to == nil {
			return nil
		}
		if p == boundary {
			setStatus(packet, status&^MoreResults)
		}
		to.WritePacket(edits.apply(p, packet))
		return to.err
	}, &digest)
	// The caller's commit reads more packets before it sends this one.
	c.final = append(c.final[:0], final.packet...)
	final.packet = c.final
	return final, err
}

// WriteFinal queues the last packet of a relayed reply.
func (c *Conn) WriteFinal(e FinalPacket, status uint16) {
	if e.Err != nil {
		c.WriteError(e.Err)
		return
	}
	setStatus(e.packet, status)
	c.WritePacket(e.packet)
}

// packetRole is the role of a packet in a reply.
type packetRole uint8

const (
	columnCount packetRole = iota
	columnDefinition
	row
	// boundary is an OK or EOF packet that more follows.
	boundary
	last
)

// readReply sends what is queued, and calls visit for each packet of the reply but an error packet.
// digest is where visit keeps the digest so far.
func (c *Conn) readReply(visit func(packetRole, []byte) error, digest *uint64) (FinalPacket, error) {
	if err := c.Flush(); err != nil {
		return FinalPacket{}, err
	}
	const start, columns, rows = 0, 1, 2
	outParameters := false
	var final FinalPacket
	for state := start; ; {
		packet, err := c.ReadPacket()
		if err != nil {
			return FinalPacket{}, err
		}
		p := columnDefinition
		switch {
		case len(packet) == 0:
			return FinalPacket{}, ErrMalformed
		case packet[0] == errorHeader:
			return FinalPacket{Err: parseError(packet), Digest: *digest + maphash.Bytes(seed, packet)}, nil
		case state == start && packet[0] != okHeader:
			p, state = columnCount, columns
			final.HasRows, final.Rows = true, 0
		case state == columns && isEOF(packet):
			p, state = boundary, rows
			outParameters = binary.LittleEndian.Uint16(packet[statusAt(packet):])&mysql.SERVER_PS_OUT_PARAMS != 0
		case state == rows && isEOF(packet) && outParameters:
			// The OK of the call always follows, though MySQL does not say so. Nor does it mark this EOF as
			// that of parameters, as it does for a client that has no EOF packets, and some drivers need that.
			p, state = boundary, start
			setStatus(packet, binary.LittleEndian.Uint16(packet[statusAt(packet):])|MoreResults|mysql.SERVER_PS_OUT_PARAMS)
		case state == start, state == rows && isEOF(packet):
			at := statusAt(packet)
			if at+2 > len(packet) {
				return FinalPacket{}, ErrMalformed
			}
			p, state = boundary, start
			if binary.LittleEndian.Uint16(packet[at:])&MoreResults == 0 {
				p = last
			}
		case state == rows:
			p = row
			final.Rows++
		}
		if err := visit(p, packet); err != nil {
			return FinalPacket{}, err
		}
		if p == last {
			final.Digest, final.packet = *digest, packet
			return final, nil
		}
	}
}

func isEOF(packet []byte) bool { return len(packet) == 5 && packet[0] == eofHeader }

// statusAt returns where an OK or EOF packet has its status.
func statusAt(packet []byte) int {
	if packet[0] == eofHeader {
		return 3
	}
	f := packetReader{rest: packet[1:]}
	f.length()
	f.length()
	return len(packet) - len(f.rest)
}

func withoutStatus(p packetRole, packet []byte) []byte {
	if p == last {
		return packet[:statusAt(packet)]
	}
	return packet
}

func setStatus(packet []byte, status uint16) {
	const replaced = InTransaction | Autocommit | mysql.SERVER_STATUS_IN_TRANS_READONLY
	at := packet[statusAt(packet):]
	binary.LittleEndian.PutUint16(at, binary.LittleEndian.Uint16(at)&^replaced|status)
}

// WriteQuery queues a statement.
func (c *Conn) WriteQuery(statement string) {
	c.WriteCommand(append(append(make([]byte, 0, 1+len(statement)), mysql.COM_QUERY), statement...))
}

// InTransaction asks whether the server has a transaction open, which an error packet does not tell.
func (c *Conn) InTransaction() (bool, error) {
	c.WriteCommand([]byte{mysql.COM_PING})
	open := false
	_, err := c.readReply(func(_ packetRole, packet []byte) error {
		open = packet[0] == okHeader && binary.LittleEndian.Uint16(packet[statusAt(packet):])&InTransaction != 0
		return nil
	}, new(uint64))
	return open, err
}
