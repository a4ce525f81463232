package gateway_test

import (
	"bytes"
	"net"
	"testing"

	"elia/internal/testkit/proxy"
	"elia/runtime"
	"elia/runtime/gateway"
)

// The database evaluates a SET before the gateway can judge the value. So whichever of the next steps
// fails, the client must not get that connection back with the value in force.
func TestRefusedSettingDoesNotOutliveAFailedCheck(t *testing.T) {
	const set = "SET sql_mode = ''"
	for name, step := range map[string]string{"reading the new value": "SELECT CAST(@@sql_mode", "restoring the old value": "SET sql_mode = '"} {
		t.Run(name, func(t *testing.T) {
			var path *proxy.Proxy
			c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) {
				if config.Server == 1 {
					path = proxy.Start(t, "unix", config.Database.Address)
					config.Database.Address = path.Addr()
				}
			})
			cl := c.connect(1)
			cl.do("SELECT elia_begin('fill', 1)")
			evaluated, spoiled := false, make(chan struct{})
			path.DeafAfter(func(_ net.Conn, sent []byte) bool {
				if bytes.Contains(sent, []byte(set)) {
					evaluated = true
				} else if at := bytes.Index(sent, []byte(step)); evaluated && at >= 0 {
					// The database answers this with a syntax error, which leaves the connection open.
					sent[at], evaluated = '!', false
					close(spoiled)
				}
				return false
			})
			if _, err := cl.try(set); err == nil {
				t.Fatalf("%s was accepted", set)
			}
			select {
			case <-spoiled:
			default:
				t.Fatalf("the gateway never sent %q", step)
			}
			cl.want("SELECT @@sql_mode LIKE '%STRICT_TRANS%' FROM item WHERE id = 1", "1")
		})
	}
}
