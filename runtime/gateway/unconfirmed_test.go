package gateway_test

import (
	"bytes"
	"net"
	"testing"

	"elia/internal/testkit/proxy"
	"elia/runtime"
	"elia/runtime/gateway"
)

func TestWriteThatCommittedBeforeTheDatabaseWentIsUnconfirmed(t *testing.T) {
	var path *proxy.Proxy
	c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) {
		if config.Server == 1 {
			path = proxy.Start(t, "unix", config.Database.Address)
			config.Database.Address = path.Addr()
		}
	})
	const write = "INSERT INTO cart VALUES (1, '')"
	cl := c.connect(1)
	cl.do("SELECT elia_begin('fill', 1)")
	path.DeafAfter(func(_ net.Conn, sent []byte) bool { return bytes.Contains(sent, []byte(write)) })
	result := cl.background(write)
	c.wantStored("SELECT COUNT(*) FROM cart", "0", "1", "0")
	path.Set(proxy.Cut)
	wantError(t, write, <-result, 9009, "may have committed")
}
