package clusterfile

import (
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"elia/internal/testkit/fuzztest"
	"elia/internal/text/inputerr"
)

// FuzzRead checks that a file is refused with its place, or else gives each server an address of its own.
func FuzzRead(f *testing.F) {
	seeds := []string{
		sample,
		sample + "log: {url: nats://127.0.0.1:4222}\ntls: {cert: a.pem, key: a.key}\nkeyless: spread\nplan: plans/elia.lock.yaml\n",
		strings.Replace(sample, "limits: {stall: 3s}", "log:\n  dir: here\n  listen: 4333\nlimits:\n  parallel: 2", 1),
	}
	path := filepath.Join(f.TempDir(), "cluster.yaml")
	fuzztest.Run(f, 2500, seeds, func(t *testing.T, text string) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		cluster, err := Read(path)
		if err != nil {
			if refusal, ok := errors.AsType[*inputerr.Error](err); !ok || refusal.Position.Line < 1 || refusal.Remedy == "" {
				t.Errorf("the error has no line or no remedy: %v", err)
			}
			return
		}
		taken := map[string]bool{}
		for _, server := range cluster.Servers {
			if _, _, err := net.SplitHostPort(server.Address); err != nil || taken[server.Address] {
				t.Errorf("the address %q was accepted", server.Address)
			}
			taken[server.Address] = true
		}
	})
}
