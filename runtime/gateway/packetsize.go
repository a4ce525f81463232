package gateway

import (
	"fmt"
	"strconv"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/runtime/internal/protocol"
)

// smallCommand is the size up to which a command is sent without a look at the database's limit.
const smallCommand = 16 << 10

func packetError(format string, args ...any) *protocol.Error {
	return protocol.NewError(mysql.ER_NET_PACKET_TOO_LARGE, "08S01", messagePrefix+fmt.Sprintf(format, args...))
}

func (s *session) packetTooLarge() *protocol.Error {
	return packetError("got a packet of more than %d bytes, the gateway's limit; raise limits.packet in the cluster file", s.gateway.limits.Packet)
}

// checkSize refuses a command that is too large for the database. That would close the connection,
// often before its error could be read, and the client would hear only of a lost database.
func (s *session) checkSize(l *link, c command) error {
	size := 1 + len(c.text)
	if c.arguments != nil {
		size = max(size, c.arguments.Largest())
	}
	// A peer checks against its own database.
	if size <= smallCommand || l != s.local.link {
		return nil
	}
	if l.packetLimit == 0 {
		row, err := oneRow(l, "SELECT @@max_allowed_packet LIMIT 1", 1)
		if err != nil {
			return err
		}
		l.packetLimit, err = strconv.Atoi(row[0])
		if err != nil {
			return err
		}
	}
	if size < l.packetLimit {
		return nil
	}
	return packetError("the statement has %d bytes, and the database of server %d takes fewer than %d; raise max_allowed_packet in every database", size, s.gateway.config.Server, l.packetLimit)
}
