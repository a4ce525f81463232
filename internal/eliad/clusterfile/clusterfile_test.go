package clusterfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const sample = `clients: [{user: shop, password: {env: SHOP}}]
peer_password: {file: peer.secret}
database: {name: shop, user: elia, password: {env: SHOP}}
limits: {stall: 3s}
servers:
  - {address: 4400, database: {address: 3306}}
  - {address: "db2:4400", listen: "0.0.0.0:4400", admin: 9000, database: {socket: my.sock, user: other}}
`

const lock = "version: 1\ntransactions: []\nservers: 2\n"

func write(t *testing.T, cluster string) string {
	t.Helper()
	t.Setenv("SHOP", "s3cret")
	dir := t.TempDir()
	for name, text := range map[string]string{"cluster.yaml": cluster, "peer.secret": "peers\r\n", "elia.lock.yaml": lock} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "cluster.yaml")
}

func TestServersInheritAndPathsFollowTheFile(t *testing.T) {
	path := write(t, "\uFEFF"+strings.ReplaceAll(sample, "\n", "\r\n"))
	c, err := Read(path)
	if err != nil {
		t.Fatal(err)
	}
	config, err := c.Gateway(1)
	if err != nil {
		t.Fatal(err)
	}
	if d := config.Database; d.Address != filepath.Join(filepath.Dir(path), "my.sock") || d.User != "other" || d.Database != "shop" || d.Password != "s3cret" {
		t.Errorf("got the database %+v", d)
	}
	if c.Servers[0].Listen != "127.0.0.1:4400" || c.Servers[1].Admin != "127.0.0.1:9000" || c.Log.Listen != "127.0.0.1:4222" {
		t.Errorf("a bare port is not on loopback: %+v", c)
	}
	if config.Peers[0].Password != "peers" || config.Limits.Stall != 3*time.Second {
		t.Errorf("got %+v", config)
	}
}

func TestLimitsOnConnections(t *testing.T) {
	text := strings.Replace(sample, "stall: 3s", "database_connections: 40, restart: 1m", 1)
	for database, sharedBy := range map[string]int{"socket: my.sock": 1, "address: db:3306, name: second": 2} {
		c, err := Read(write(t, strings.NewReplacer("address: 3306", "address: db:3306", "socket: my.sock", database).Replace(text)))
		if err != nil {
			t.Fatal(err)
		}
		config, err := c.Gateway(0)
		if err != nil || config.DatabaseSharedBy != sharedBy || config.Limits.DatabaseConnections != 40 || config.Limits.Restart != time.Minute {
			t.Errorf("with %s: got %+v, shared by %d, %v", database, config.Limits, config.DatabaseSharedBy, err)
		}
	}
}

func TestMistakesAreNamedAndSecretsAreNot(t *testing.T) {
	for _, c := range [][3]string{
		{"{file: peer.secret}", "s3cret", ":2: a secret may not stand in this file"},
		{"{file: peer.secret}", "[s3cret]", ":2: a secret may not stand in this file"},
		{"{file: peer.secret}", "{file: a, env: B}", ":2: a secret has one source"},
		{"{file: peer.secret}", "{file: none}", ":2: cannot read the secret"},
		{"{env: SHOP}}]", "{env: UNSET_HERE}}]", ":1: the environment variable UNSET_HERE is not set"},
		{"user: shop", "user: elia_peer", ":1: the user elia_peer is taken"},
		{`listen: "0.0.0.0:4400", `, "", ":7: db2:4400 is not a loopback address"},
		{`"db2:4400"`, "4400", ":7: servers 0 and 1 both have the address"},
		{"{address: 3306}", "{}", ":6: the server's database needs an address"},
		{"3306", "99999", `:6: "99999" is not an address`},
		{"stall: 3s", "stal: 3s", `:4: unknown key "stal"`},
		{"stall: 3s", "database_connections: 7", ":4: database_connections must be"},
		{"3s", "3", ":4: stall must be"},
		{"limits: {stall: 3s}", "log: {dir: here, url: nats://x}", ":4: the log mixes"},
		{"limits: {stall: 3s}", "tls: {cert: a}", ":4: tls has only one of cert and key"},
		{"limits: {stall: 3s}", "tls: {cert: a, key: b}", ":4: cannot use the certificate"},
		{"limits: {stall: 3s}", "plan: none.yaml", "none.yaml: no such lock file"},
		{"  - {address: 4400, database: {address: 3306}}\n", "", "has servers: 2, and this list has 1"},
	} {
		cluster, err := Read(write(t, strings.Replace(sample, c[0], c[1], 1)))
		if err == nil {
			_, err = cluster.Gateway(0)
		}
		if err == nil || !strings.Contains(err.Error(), c[2]) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("with %q: got %v, want %s", c[1], err, c[2])
		}
	}
}
