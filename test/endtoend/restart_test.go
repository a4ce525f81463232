package endtoend

import (
	"fmt"
	"io"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"elia/internal/testkit/mariadbtest"
	"elia/internal/testkit/programtest"
)

// shopper is a running JVM of testdata/restart.
type shopper struct {
	name           string
	command        *exec.Cmd
	stdin          io.Closer
	stdout, stderr strings.Builder
}

// shopperSetup is a URL's scheme and further options, and the pool that it is given to.
type shopperSetup struct{ scheme, options, pool string }

func TestRestartingEachServerFailsNoOperation(t *testing.T) {
	t.Parallel()
	libraries := programtest.Connector(t) + ":" + programtest.Jar(t, "tomcat9-jdbc", "libtomcat9-java") + ":" + programtest.Jar(t, "tomcat9-juli", "libtomcat9-java")
	restartEachServer(t, libraries, shopperSetup{"mariadb", "", "tomcat"})
}

func TestClientsOutlastRestarts(t *testing.T) {
	if !*clients {
		t.Skip("it needs Maven and the network; run make clients")
	}
	restartEachServer(t, programtest.MavenClasspath(t, "testdata/clients/pom.xml", "--activate-profiles", "spring6"),
		shopperSetup{"mariadb", "", "hikari"}, shopperSetup{"mariadb:sequential", "&useServerPrepStmts=true", "tomcat"},
		shopperSetup{"mysql", "&useServerPrepStmts=true&cachePrepStmts=true", "hikari"}, shopperSetup{"mysql:loadbalance", "&rewriteBatchedStatements=true", "tomcat"})
}

// restartEachServer runs a shopper for each setup, with two hosts in its URL, and restarts the servers one after the other.
func restartEachServer(t *testing.T, libraries string, setups ...shopperSetup) {
	t.Helper()
	app := instrument(t, "testdata/restart")
	c := describeCluster(t, mariadbtest.Start(t), 3, app.lock, "testdata/restart/schema.sql")
	c.startAll()
	c.checkNothingRunsTwice(app.classes + ":" + libraries)
	var shoppers []*shopper
	for i, s := range setups {
		url := fmt.Sprintf("jdbc:elia:%s://127.0.0.1:%d,127.0.0.1:%d/?user=shop&password=%s%s", s.scheme, c.servers[1].port, c.servers[2].port, clientPassword, s.options)
		args := programtest.JavaArgs(app.classes+":"+libraries, "restart.Main", url, s.pool, fmt.Sprint(100*i))
		sh := &shopper{name: s.scheme + " in " + s.pool, command: exec.CommandContext(t.Context(), "java", args...)}
		sh.command.Stdout, sh.command.Stderr = &sh.stdout, &sh.stderr
		var err error
		sh.stdin, err = sh.command.StdinPipe()
		check(t, err)
		check(t, sh.command.Start())
		t.Cleanup(func() {
			_ = sh.command.Wait() // the end of the test's context has killed it, unless it had ended
			if t.Failed() {
				t.Logf("%s printed:\n%.4000s", sh.name, stackFrame.ReplaceAllString(sh.stderr.String(), ""))
			}
		})
		shoppers = append(shoppers, sh)
	}
	// Server 0 is no host of the URL, and takes the log with it.
	c.awaitLines(len(setups))
	for _, i := range []int{1, 2, 0} {
		check(t, c.servers[i].process.Terminate())
		check(t, c.servers[i].process.Wait())
		c.start(i)
		c.awaitReady(i)
		c.awaitLines(len(setups))
	}

	total := 0
	for _, sh := range shoppers {
		check(t, sh.stdin.Close())
		err := sh.command.Wait()
		var rounds, failures int
		if _, unread := fmt.Sscan(sh.stdout.String(), &rounds, &failures); err != nil || unread != nil || failures > 0 {
			t.Errorf("%s: %d of %d rounds failed, and the JVM's end was %v", sh.name, failures, rounds+failures, err)
		}
		total += rounds
	}
	if got := c.agree("SELECT COUNT(*) FROM sale"); got != fmt.Sprint(total) {
		t.Errorf("%s sales are stored, and %d were acknowledged", got, total)
	}
	c.none("lines that lost a value or their connection's time zone", "SELECT COUNT(*) FROM line WHERE ASCII(data) <> n & 255 OR zone <> '+05:00'")
	c.none("lines of other servers", "SELECT COUNT(*) FROM line WHERE cart % 3 <> ?")
	tell("%d rounds of 4 operations ran through three restarts.", total)
}

// checkNothingRunsTwice breaks a connection at the end of a query that has announced and committed an operation by itself.
func (c *cluster) checkNothingRunsTwice(classpath string) {
	c.t.Helper()
	url := fmt.Sprintf("jdbc:elia:mariadb://127.0.0.1:%d,127.0.0.1:%d/?user=shop&password=%s&allowMultiQueries=true", c.servers[1].port, c.servers[2].port, clientPassword)
	printed := programtest.Run(c.t, "java", programtest.JavaArgs(classpath, "testdata/announced/Announced.java", url)...)
	if got := c.servers[0].value(c.t, "SELECT COUNT(*) FROM line WHERE cart = 900"); got != "1" {
		c.t.Errorf("one INSERT has stored %s rows, and its client got: %s", got, printed)
	}
}

// awaitLines waits until each shopper has added more lines on each server.
func (c *cluster) awaitLines(shoppers int) {
	c.t.Helper()
	for i, s := range c.servers {
		for shopper := range shoppers {
			count := func() int {
				n, err := strconv.Atoi(s.value(c.t, "SELECT COUNT(*) FROM line WHERE cart DIV 100 = ?", shopper))
				check(c.t, err)
				return n
			}
			before := count()
			programtest.Eventually(c.t, func() error {
				if count() == before {
					return fmt.Errorf("shopper %d adds no more lines on server %d", shopper, i)
				}
				return nil
			})
		}
	}
}
