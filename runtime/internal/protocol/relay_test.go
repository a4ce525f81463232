package protocol

import (
	"net"
	"testing"

	"github.com/go-mysql-org/go-mysql/mysql"
)

func TestOutParametersAreFollowedByTheirOK(t *testing.T) {
	for name, more := range map[string]uint16{"MariaDB": mysql.SERVER_PS_OUT_PARAMS | MoreResults, "MySQL": 0} {
		t.Run(name, func(t *testing.T) {
			near, far := net.Pipe()
			defer near.Close()
			server := newConn(far)
			server.WritePacket([]byte{1})
			server.WritePacket(new(mysql.Field).Dump())
			server.WriteEOF(mysql.SERVER_PS_OUT_PARAMS | MoreResults)
			server.WritePacket([]byte{0, 0, 42})
			server.WriteEOF(more)
			server.WriteOK(0)
			go func() { _ = server.Flush() }()

			client := newConn(nil)
			final, err := newConn(near).Relay(client, 0)
			if err != nil || final.packet[0] != okHeader {
				t.Fatalf("the reply ends with %x, error %v; want an OK", final.packet, err)
			}
			// MariaDB's driver learns from this EOF alone that the row had the parameters.
			const want = mysql.SERVER_PS_OUT_PARAMS | MoreResults
			if eof := client.out[len(client.out)-5:]; !isEOF(eof) || uint16(mysql.FixedLengthInt(eof[3:])) != want {
				t.Errorf("the row is followed by %x, want an EOF with the status %#x", eof, want)
			}
		})
	}
}
