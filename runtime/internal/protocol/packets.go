package protocol

import (
	"encoding/binary"
	"errors"

	"github.com/go-mysql-org/go-mysql/mysql"
	driver "github.com/go-sql-driver/mysql"
)

// The status flags that a gateway sets itself.
const (
	InTransaction = mysql.SERVER_STATUS_IN_TRANS
	Autocommit    = mysql.SERVER_STATUS_AUTOCOMMIT
	MoreResults   = mysql.SERVER_MORE_RESULTS_EXISTS
)

const (
	okHeader    = 0x00
	nullHeader  = 0xfb
	eofHeader   = 0xfe
	errorHeader = 0xff
)

// ErrMalformed is the result of a packet that is not what the protocol has at its place.
var ErrMalformed = errors.New("malformed packet")

// Error is an error packet. The type is the driver's, which the store can classify.
type Error = driver.MySQLError

// NewError returns an error with a five-character SQLSTATE.
func NewError(number uint16, state, message string) *Error {
	err := &Error{Number: number, SQLState: [5]byte([]byte("HY000")), Message: message}
	copy(err.SQLState[:], state)
	return err
}

func parseError(packet []byte) *Error {
	f := packetReader{rest: packet[1:]}
	number, state := f.uint16(), f.take(6)
	if f.failed {
		return NewError(number, "", "malformed error")
	}
	return NewError(number, string(state[1:]), string(f.rest))
}

// WriteError queues an error.
func (c *Conn) WriteError(err *Error) {
	packet := append(binary.LittleEndian.AppendUint16([]byte{errorHeader}, err.Number), '#')
	c.WritePacket(append(append(packet, err.SQLState[:]...), err.Message...))
}

// WriteOK queues the reply to a statement that changed no rows.
func (c *Conn) WriteOK(status uint16) { c.WriteWarnedOK(status, 0) }

// WriteWarnedOK is WriteOK with a count of warnings.
func (c *Conn) WriteWarnedOK(status, warnings uint16) {
	c.WritePacket([]byte{okHeader, 0, 0, byte(status), byte(status >> 8), byte(warnings), byte(warnings >> 8)})
}

// WriteEOF queues the end of a list.
func (c *Conn) WriteEOF(status uint16) {
	c.WritePacket([]byte{eofHeader, 0, 0, byte(status), byte(status >> 8)})
}

// packetReader reads a packet. Past its end it yields zeros and sets failed.
type packetReader struct {
	rest   []byte
	failed bool
}

func (f *packetReader) take(n uint64) []byte {
	if n > uint64(len(f.rest)) {
		f.rest, f.failed = nil, true
		return nil
	}
	taken := f.rest[:n:n]
	f.rest = f.rest[n:]
	return taken
}

func (f *packetReader) fixed(size uint64) uint64 { return mysql.FixedLengthInt(f.take(size)) }

func (f *packetReader) uint16() uint16 { return uint16(f.fixed(2)) }

func (f *packetReader) length() uint64 {
	switch first := f.fixed(1); first {
	case nullHeader:
		return 0
	case 0xfc:
		return f.fixed(2)
	case 0xfd:
		return f.fixed(3)
	case 0xfe:
		return f.fixed(8)
	default:
		return first
	}
}

func (f *packetReader) bytes() []byte { return f.take(f.length()) }
