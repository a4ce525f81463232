package jetstream

import (
	"crypto/tls"
	"crypto/x509"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"elia/internal/testkit/proxy"

	"elia/internal/testkit/certtest"
)

const secret = "s3cret"

func wantRoundTrip(t *testing.T, config Config) {
	t.Helper()
	log := attach(t, config)
	fill(t, log, 1, 1)
	tail := startTail(t, log, 1)
	tail.want(t, 1, 1)
	fill(t, log, 2, 2)
	tail.want(t, 2, 2)
	must(t, log.Trim(t.Context(), 2))
}

func wantQuietError(t *testing.T, err error, text string) {
	t.Helper()
	if wantError(t, err, text); err != nil && strings.Contains(err.Error(), secret) {
		t.Errorf("the error shows the secret: %v", err)
	}
}

func wantRefusal(t *testing.T, config Config, text string) {
	t.Helper()
	log, err := Dial(config)
	if wantQuietError(t, err, text); err == nil {
		log.Close()
	}
}

// This calls check alone, so that a broken guard dials nothing.
func TestBadConfigIsRefusedWithoutQuotingSecrets(t *testing.T) {
	const url = "nats://127.0.0.1:1"
	for _, c := range []struct {
		config Config
		want   string
	}{
		{Config{}, "URL 1 is not"},
		{Config{URL: url + ","}, "URL 2 is not"},
		{Config{URL: "nats://:1"}, "URL 1 is not"},
		{Config{URL: "http://127.0.0.1:1"}, "URL 1 is not"},
		{Config{URL: "nats://elia:" + secret}, "URL 1 is not"},
		{Config{URL: "nats://elia:" + secret + "@127.0.0.1:1"}, "credentials in their own settings"},
		{Config{URL: url, Stream: "a.b"}, "stream name"},
		{Config{URL: url, Replicas: 6}, "6 replicas"},
		{Config{URL: url, Password: secret}, "a password a user"},
		{Config{URL: url, Token: secret, CredentialsFile: "file"}, "more than one kind"},
	} {
		wantQuietError(t, c.config.check(), c.want)
	}
}

func TestOldServersAreToldByVersion(t *testing.T) {
	for version, want := range map[string]bool{"2.9.25": true, "2.11.3": true, "2.12.0-RC.1": false, "3.0.0": false} {
		if tooOld(version) != want {
			t.Errorf("tooOld(%q) = %t", version, !want)
		}
	}
}

func TestPasswordAndToken(t *testing.T) {
	t.Parallel()
	url := startServer(t, ServerConfig{User: "elia", Password: secret}).URL()
	wantRefusal(t, Config{URL: url}, "Authorization Violation")
	wantRefusal(t, Config{URL: url, User: "elia", Password: secret + "?"}, "Authorization Violation")
	wantRoundTrip(t, Config{URL: url, User: "elia", Password: secret})

	url = startServer(t, ServerConfig{Token: secret}).URL()
	wantRefusal(t, Config{URL: url, Token: secret + "?"}, "Authorization Violation")
	wantRoundTrip(t, Config{URL: url, Token: secret})
}

// These are the permissions that the manual lists.
func TestFewPermissionsSuffice(t *testing.T) {
	t.Parallel()
	user := &server.User{Username: "elia", Password: secret, Permissions: &server.Permissions{
		Publish:   &server.SubjectPermission{Allow: []string{"elia.elia.*", "$JS.API.STREAM.*.elia", "$JS.API.DIRECT.GET.elia"}},
		Subscribe: &server.SubjectPermission{Allow: []string{"elia.elia.*.feed", "_INBOX.>"}},
	}}
	s := startExternal(t, &server.Options{JetStream: true, Users: []*server.User{user}})
	wantRoundTrip(t, Config{URL: s.ClientURL(), User: "elia", Password: secret})
}

func TestCredentialsFile(t *testing.T) {
	t.Parallel()
	options, credentials := certtest.NATSUser(t)
	url := startExternal(t, options).ClientURL()
	file := filepath.Join(t.TempDir(), "elia.creds")
	wantRefusal(t, Config{URL: url, CredentialsFile: file}, "no such file")
	must(t, os.WriteFile(file, []byte(secret), 0o600))
	wantRefusal(t, Config{URL: url, CredentialsFile: file}, "no nkey seed")
	must(t, os.WriteFile(file, credentials, 0o600))
	wantRoundTrip(t, Config{URL: url, CredentialsFile: file})
}

// selfSigned returns a config that shows one certificate, and trusts only that.
func selfSigned(t *testing.T) *tls.Config {
	t.Helper()
	cert, key := certtest.Loopback(t)
	pair, err := tls.X509KeyPair(cert, key)
	must(t, err)
	pool := x509.NewCertPool()
	pool.AppendCertsFromPEM(cert)
	return &tls.Config{
		Certificates: []tls.Certificate{pair},
		RootCAs:      pool, ClientCAs: pool, ClientAuth: tls.RequireAndVerifyClientCert,
	}
}

func TestTLS(t *testing.T) {
	t.Parallel()
	trusted := selfSigned(t)
	url := startExternal(t, &server.Options{JetStream: true, TLSConfig: trusted, TLSVerify: true, TLSTimeout: 10}).ClientURL()
	wantRoundTrip(t, Config{URL: url, TLS: trusted})
	wantRefusal(t, Config{URL: url, TLS: selfSigned(t)}, "unknown authority")
	wantRefusal(t, Config{URL: url, TLS: &tls.Config{RootCAs: trusted.RootCAs}}, "connect to")
	wantRefusal(t, Config{URL: startServer(t, ServerConfig{}).URL(), TLS: trusted}, "secure connection not available")
}

func TestEntriesFitASmallPayload(t *testing.T) {
	t.Parallel()
	log := attach(t, Config{URL: startExternal(t, &server.Options{JetStream: true, MaxPayload: 4096}).ClientURL()})
	must(t, log.Append(t.Context(), make([]byte, log.MaxEntry())))
	wantRefusal(t, Config{URL: startExternal(t, &server.Options{MaxPayload: 1500}).ClientURL()}, "max_payload is 1500")
}

func TestBrokenConnectionFailsAppendsAndLosesNothing(t *testing.T) {
	for name, state := range map[string]proxy.State{"cut": proxy.Cut, "silent": proxy.Silent} {
		t.Run(name, func(t *testing.T) {
			direct := newTestLog(t)
			link := proxy.Start(t, "tcp", direct.conn.ConnectedAddr())
			log := attach(t, Config{URL: link.Addr()})
			tail := startTail(t, log, 1)
			fill(t, log, 1, 1)
			tail.want(t, 1, 1)

			link.Set(state)
			start := time.Now()
			wantError(t, log.Append(t.Context(), []byte("lost")), "append to stream elia")
			if took := time.Since(start); took > 2*transferTimeout {
				t.Errorf("the append failed only after %v", took)
			}
			fill(t, direct, 2, 3)
			link.Set(proxy.Cut) // drops what was held back
			link.Set(proxy.Open)
			tail.want(t, 2, 3)
		})
	}
}
