package gateway_test

import (
	"net"
	"slices"
	"strings"
	"testing"

	"elia/runtime"
	"elia/runtime/gateway"
	"elia/runtime/internal/protocol"
)

// serveAsFirstRelease answers one connection as server 1 of the first release does, for an operation
// with the key 10 that may insert and not delete. That release reads a key in hexadecimal as text, and
// reports no discarded writes for a transaction that it has aborted.
func serveAsFirstRelease(listener net.Listener, peerPassword, cluster string) {
	accepted, err := listener.Accept()
	if err != nil {
		return
	}
	defer accepted.Close()
	authenticator := protocol.NewAuthenticator("10.11.6-MariaDB", nil, map[string]string{gateway.PeerUser: peerPassword})
	conn, _, err := authenticator.Accept(accepted, func(protocol.Login) *protocol.Error { return nil })
	for ; err == nil; err = conn.Flush() {
		packet, err := conn.ReadPacket()
		if err != nil {
			return
		}
		switch query := string(packet[1:]); {
		case strings.HasPrefix(query, "SELECT elia_plan("):
			conn.WriteRow([]string{"cluster", "server"}, []string{cluster, "1"}, false, 0)
		case query == "SELECT elia_begin(X'66696c6c', X'3130')":
			conn.WriteRow([]string{"ticket", "class", "server"}, []string{"1/a", "local", "1"}, false, 0)
		case query == "SELECT elia_end()":
			conn.WriteRow([]string{"position", "discarded"}, []string{"0", "0"}, false, 0)
		case strings.HasPrefix(query, "SET "), strings.HasPrefix(query, "INSERT "):
			conn.WriteOK(0)
		default:
			conn.WriteError(protocol.NewError(9004, "42000", "elia: refused"))
		}
	}
}

func TestForwardingToAPeerOfTheFirstRelease(t *testing.T) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))(t)
	t.Cleanup(func() { _ = listener.Close() })
	c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) {
		if config.Server == 0 {
			config.Peers = slices.Clone(config.Peers)
			config.Peers[1].Address = listener.Addr().String()
		}
	})
	cl := c.connectRaw(0)
	cluster, _, _ := strings.Cut(cl.do("SELECT elia_plan('"+digest+"')"), ",")
	go serveAsFirstRelease(listener, c.servers[0].config.Peers[1].Password, cluster)

	cl.do("SELECT elia_begin('fill', 0x0A)", "BEGIN", "INSERT INTO cart VALUES (10, '')")
	cl.fails("DELETE FROM item", 9004, "")
	cl.end(true)
	cl.fails("COMMIT", 9007, "rolled back")
}
