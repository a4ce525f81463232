package gateway_test

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"

	"elia/internal/testkit/certtest"
	"elia/runtime"
	"elia/runtime/gateway"
)

func TestLogins(t *testing.T) {
	c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) { config.Limits.Connections = 1 })
	for _, bad := range []struct {
		user, password, database string
		number                   uint16
	}{
		{"shop", "guess", "", 1045}, {"shop", "", "", 1045}, {"nobody", password, "", 1045}, {"nobody", "", "", 1045},
		{gateway.PeerUser, password, "", 1045}, {"shop", password, "mysql", 1049},
	} {
		config := c.dsn(0)
		config.User, config.Passwd, config.DBName = bad.user, bad.password, bad.database
		_, err := connect(t, config)
		wantError(t, bad.user+"/"+bad.password, err, bad.number, "")
	}
	for _, junk := range []string{"\x00\x00\x00\x01", "\x05\x00\x00\x01\xff\xff\xff\xff\xff", "\xff\xff\xff\x01" + strings.Repeat("x", 200<<10)} {
		conn := must(net.Dial("tcp", c.dsn(0).Addr))(t)
		_, _ = conn.Write([]byte(junk))
		_, _ = io.Copy(io.Discard, conn) // it returns when the gateway hangs up
		_ = conn.Close()
	}
	first := c.connect(0)
	first.fails("USE mysql", 1049, "")
	_, err := connect(t, c.dsn(0))
	wantError(t, "a second client", err, 1040, "Too many connections")
	// Peers have a count of their own.
	c.connect(1).do("SELECT elia_begin('look', 0)")
	if log := c.log.String(); strings.Contains(log, "secret") || strings.Contains(log, "guess") || !strings.Contains(log, "refused a login") {
		t.Errorf("the log should have refusals and no passwords:\n%s", log)
	}
}

func TestTLS(t *testing.T) {
	cert, key := certtest.Loopback(t)
	trusted := &tls.Config{RootCAs: x509.NewCertPool(), ServerName: "127.0.0.1"}
	trusted.RootCAs.AppendCertsFromPEM(cert)
	c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) {
		config.TLS = &tls.Config{Certificates: []tls.Certificate{must(tls.X509KeyPair(cert, key))(t)}}
		config.Peers[config.Server].TLS = trusted
	})
	config := c.dsn(0)
	_, err := connect(t, config)
	wantError(t, "in plain text", err, 1045, "requires TLS")
	config.TLS = trusted
	holder, cl := must(connect(t, config))(t), must(connect(t, config))(t)
	holder.do("SELECT elia_begin('buy', 0)")
	// Watching for a hang-up during the wait must leave the TLS connection usable.
	waiting := cl.background("SELECT elia_begin('buy', 1)")
	<-after(100)
	holder.do("SELECT elia_end()")
	must(0, <-waiting)(t)
	cl.want("SELECT REPEAT('x', 200000)", strings.Repeat("x", 200000))
}

// MySQL's default plugin wants the password itself the first time, and only a proof from then on.
func TestDatabaseAccountWithAPassword(t *testing.T) {
	c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) {
		name := config.Database.Database
		for _, statement := range []string{"CREATE USER %s@localhost IDENTIFIED BY 'a secret of over twenty bytes'", "GRANT ALL ON %s.* TO %[1]s@localhost"} {
			must(shared.Server(t).DB.ExecContext(t.Context(), fmt.Sprintf(statement, name)))(t)
		}
		config.Database.User, config.Database.Password = name, "a secret of over twenty bytes"
	})
	c.connect(0).do("SELECT elia_begin('buy', 1)", "UPDATE item SET stock = 1", "SELECT elia_end()")
	c.wantStored("SELECT SUM(stock) FROM item", "2", "2", "2")
}
