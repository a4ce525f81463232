package compat

import (
	"crypto/tls"
	"crypto/x509"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"elia/internal/testkit/certtest"
)

// These tests serve from the cluster files that have an external log. Others use the two with an embedded one.

func eliadServesWithTLS(t *testing.T, r release, m *mariaDB) {
	t.Helper()
	c := newEliads(t, r, "tls.yaml", t.TempDir(), m, m.newShops(t, r, 3))
	check(t, os.Remove(filepath.Join(c.dir, "elia.lock.yaml")))
	c.write(t, "plans/shop.lock.yaml", r.read(t, "shop/elia.lock.yaml"))
	otherCert, otherKey := certtest.Loopback(t)
	for name, content := range map[string][]byte{"main.pem": m.cert, "main.key": m.key, "other.pem": otherCert, "other.key": otherKey} {
		c.write(t, "tls/"+name, content)
	}
	trusted := x509.NewCertPool()
	trusted.AppendCertsFromPEM(m.cert)
	pair, err := tls.X509KeyPair(m.cert, m.key)
	check(t, err)
	log := c.startLog(t, &server.Options{
		Username: "elia", Password: logPassword, TLSVerify: true, TLSTimeout: 30,
		TLSConfig: &tls.Config{Certificates: []tls.Certificate{pair}, ClientCAs: trusted, ClientAuth: tls.RequireAndVerifyClientCert},
	})

	// Server 2 has a certificate of its own.
	c.clientTLS = &tls.Config{ServerName: "127.0.0.1", RootCAs: x509.NewCertPool()}
	c.clientTLS.RootCAs.AppendCertsFromPEM(otherCert)
	c.start(t, 2)
	c.clientTLS = &tls.Config{ServerName: "127.0.0.1", RootCAs: trusted}
	c.start(t, 0, 1)
	c.requireStatus(t, r, 0, statusOfAll)
	c.requireGlobalOperation(t)
	streams, err := log.Jsz(&server.JSzOptions{Accounts: true, Streams: true})
	check(t, err)
	if name := streams.AccountDetails[0].Streams[0].Name; name != "shop" {
		t.Errorf("the stream is %s, and not the one in log.stream", name)
	}

	db, used := c.client(t, 0), map[string]bool{}
	for range 3 {
		used[ask(t, db, "SELECT elia_begin('Shop.country')").Row["server"]] = true
		ask(t, db, "SELECT elia_end()")
	}
	if len(used) != 3 {
		t.Errorf("with keyless: spread, three operations ran on the servers %v", used)
	}
	for size, allowed := range map[int]bool{3000: true, 5000: false} {
		_, err := c.client(t, 0).Exec("SELECT '" + strings.Repeat("x", size) + "'")
		if (err == nil) != allowed {
			t.Errorf("with limits.packet at 4096, a statement of %d bytes got the error %v", size, err)
		}
	}
	c.clientTLS = nil
	if c.client(t, 0).Ping() == nil {
		t.Error("a client got in without TLS")
	}
}

func eliadLogsInWithToken(t *testing.T, r release, m *mariaDB) {
	t.Helper()
	c := newEliads(t, r, "token.yaml", t.TempDir(), m, m.newShops(t, r, 1))
	c.startLog(t, &server.Options{Authorization: logPassword})
	c.start(t, 0)
	c.requireGlobalOperation(t)
}

func eliadLogsInWithCredentials(t *testing.T, r release, m *mariaDB) {
	t.Helper()
	options, credentials := certtest.NATSUser(t)
	c := newEliads(t, r, "credentials.yaml", t.TempDir(), m, m.newShops(t, r, 1))
	c.write(t, "log.creds", credentials)
	c.startLog(t, options)
	c.start(t, 0)
	c.requireGlobalOperation(t)
}

// startLog starts a NATS server where the cluster file expects its external log.
func (c *eliads) startLog(t *testing.T, options *server.Options) *server.Server {
	t.Helper()
	options.Host, options.Port, options.NoSigs = "127.0.0.1", c.logPort, true
	options.JetStream, options.StoreDir = true, t.TempDir()
	log, err := server.NewServer(options)
	check(t, err)
	log.Start()
	t.Cleanup(func() {
		log.Shutdown()
		log.WaitForShutdown()
	})
	if !log.ReadyForConnections(time.Minute) {
		t.Fatal("NATS did not start")
	}
	return log
}

// requireGlobalOperation needs the database and the log to work.
func (c *eliads) requireGlobalOperation(t *testing.T) {
	t.Helper()
	c.run(t, operation{transaction: "Shop.addItem", statement: "INSERT INTO item (id, price) VALUES (1, 1)"})
}
