package jetstream

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestServerIsPrivateAndSyncsByDefault(t *testing.T) {
	t.Parallel()
	s := startServer(t, ServerConfig{Dir: filepath.Join(t.TempDir(), "new")})
	if address := s.nats.Addr().String(); !strings.HasPrefix(address, "127.0.0.1:") || s.URL() != "nats://"+address {
		t.Errorf("it listens on %s, and its URL is %s", address, s.URL())
	}
	if !s.nats.JetStreamConfig().SyncAlways {
		t.Error("it does not sync each entry")
	}
}

// This calls check alone, so that a broken guard opens no port.
func TestOnlyLoopbackGoesWithoutCredentials(t *testing.T) {
	for listen, open := range map[string]bool{"127.0.0.1:0": true, "[::1]:0": true, "0.0.0.0:0": false, "[::]:0": false} {
		if _, err := (ServerConfig{Dir: "dir", Listen: listen}).check(); open {
			must(t, err)
		} else {
			wantError(t, err, "needs credentials")
		}
		_, err := ServerConfig{Dir: "dir", Listen: listen, Token: secret}.check()
		must(t, err)
	}
}

func TestServeSaysWhyItCannotStart(t *testing.T) {
	t.Parallel()
	busy, spare := t.TempDir(), t.TempDir()
	taken := strings.TrimPrefix(startServer(t, ServerConfig{Dir: busy}).URL(), "nats://")
	file := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(file, nil, 0o600))
	for want, config := range map[string]ServerConfig{
		"no folder":                         {},
		"not a directory":                   {Dir: file},
		"another server holds":              {Dir: busy},
		"address already in use":            {Dir: spare, Listen: taken},
		"not an IP address and a port":      {Dir: spare, Listen: "127.0.0.1"},
		"a user needs a password":           {Dir: spare, User: "elia"},
		"more than one kind of credentials": {Dir: spare, User: "elia", Password: secret, Token: secret},
	} {
		s, err := Serve(config)
		if wantError(t, err, want); err == nil {
			s.Close()
		}
	}
	startServer(t, ServerConfig{Dir: spare}) // no failure has kept the lock
}
