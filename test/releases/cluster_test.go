package releases

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"

	"elia/internal/testkit/mariadbtest"
	"elia/internal/testkit/programtest"
)

const (
	servers = 3
	// rows is the number of items and of samples that the load counts on.
	rows = 6
)

type cluster struct {
	t   *testing.T
	dir string
	// settings is the cluster file without its plans.
	settings string
	servers  []*server
	loads    []*load
}

type server struct {
	db          *sql.DB
	database    string
	port, admin int
	process     *programtest.Server
}

// newCluster makes the databases, and starts no server.
func newCluster(t *testing.T, database *mariadbtest.Server) *cluster {
	t.Helper()
	c := &cluster{t: t, dir: t.TempDir()}
	write(t, filepath.Join(c.dir, "shop.secret"), "shop-secret")
	write(t, filepath.Join(c.dir, "peers.secret"), "peers-secret")
	c.settings = fmt.Sprintf("clients: [{user: shop, password: {file: shop.secret}}]\npeer_password: {file: peers.secret}\nlog: {listen: %d}\nservers:\n", programtest.FreePort(t))
	script := read(t, releasedFiles+"/shop/schema.sql")
	for row := range rows {
		script += fmt.Sprintf("INSERT INTO item (id, price) VALUES (%[1]d, 0); INSERT INTO sample (id, unsigned_value) VALUES (%[1]d, 0);", row)
	}
	for i := range servers {
		_, dsn := database.NewDatabase(t)
		config, err := mysql.ParseDSN(dsn)
		check(t, err)
		config.MultiStatements = true
		s := &server{database: config.DBName, port: programtest.FreePort(t), admin: programtest.FreePort(t)}
		s.db, err = sql.Open("mysql", config.FormatDSN())
		check(t, err)
		t.Cleanup(func() {
			_ = s.db.Close()
			if t.Failed() && s.process != nil {
				log := read(t, c.logOf(i))
				t.Logf("the end of the log of server %d:\n%s", i, log[max(0, len(log)-3000):])
			}
		})
		_, err = s.db.Exec(script)
		check(t, err)
		c.settings += fmt.Sprintf("  - {address: %d, admin: %d, database: {socket: %q, name: %s, user: %s}}\n", s.port, s.admin, config.Addr, config.DBName, config.User)
		c.servers = append(c.servers, s)
	}
	return c
}

func (c *cluster) file() string { return filepath.Join(c.dir, "cluster.yaml") }

func (c *cluster) logOf(server int) string { return filepath.Join(c.dir, fmt.Sprint("server", server)) }

// name writes the cluster file with the plans of these builds.
func (c *cluster) name(current build, older ...build) {
	c.t.Helper()
	text := fmt.Sprintf("plan: %q\n", current.lock())
	if len(older) > 0 {
		text += "older_plans:\n"
	}
	for _, b := range older {
		text += fmt.Sprintf("  - %q\n", b.lock())
	}
	write(c.t, c.file(), text+c.settings)
}

func (c *cluster) start(eliad string, numbers ...int) {
	c.t.Helper()
	for _, i := range numbers {
		c.servers[i].process = programtest.Start(c.t, c.logOf(i), eliad, "serve", c.file(), "--server", fmt.Sprint(i))
	}
	for _, i := range numbers {
		programtest.Eventually(c.t, func() error {
			_, err := programtest.Get(c.servers[i].admin, "/readyz")
			return err
		})
	}
}

// restart stops a server cleanly, and starts it with today's eliad.
func (c *cluster) restart(server int) {
	c.t.Helper()
	process := c.servers[server].process
	check(c.t, process.Terminate())
	check(c.t, process.Wait())
	c.start(programtest.Eliad(c.t), server)
}

// eliad runs a command on the cluster file, which must exit with the status and print each part.
func (c *cluster) eliad(command string, status int, parts ...string) {
	c.t.Helper()
	result := programtest.RunIn(c.t, "", programtest.Eliad(c.t), command, c.file())
	printed := result.Stdout + result.Stderr
	if result.Status != status {
		c.t.Fatalf("eliad %s exits with %d, want %d:\n%s", command, result.Status, status, printed)
	}
	for _, part := range parts {
		if !strings.Contains(printed, part) {
			c.t.Errorf("eliad %s does not print %q:\n%s", command, part, printed)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
