package releases

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"elia/internal/testkit/mariadbtest"
	"elia/internal/testkit/programtest"
)

var enabled = flag.Bool("releases", false, "upgrade a cluster and roll out a release under load, for about a minute")

func TestMain(m *testing.M) { os.Exit(programtest.Main(m)) }

func TestUnderLoad(t *testing.T) {
	if !*enabled {
		t.Skip("this takes about a minute and needs -releases: see make faults")
	}
	database, b := mariadbtest.Start(t), makeBuilds(t)
	t.Run("upgrade in place", func(t *testing.T) {
		t.Parallel()
		released, c := releasedEliad(t), newCluster(t, database)
		c.name(b.released)
		c.start(released, 0, 1, 2)
		old := c.startLoad(b.released)
		c.withoutErrors(c.awaitService)
		// Server 0, which has the log, is neither the first nor the last.
		for _, server := range []int{1, 0, 2} {
			c.eliad("reload", 1, "too old", "no server has changed")
			c.restart(server)
			c.awaitService()
			c.withoutErrors(c.awaitService)
			c.eliad("status", 0)
		}
		c.withoutErrors(func() {
			c.name(b.next, b.released)
			c.eliad("reload", 1, "Counters.count", "version 1", "--update")
			// The released build goes on under the new lock file of its sources, and so under the guard.
			c.name(b.relocked)
			c.eliad("reload", 0)
			c.awaitService()
		})
		c.rollOut(b, old)
		c.finish()
	})
	t.Run("rolling release", func(t *testing.T) {
		t.Parallel()
		c := newCluster(t, database)
		c.name(b.relocked)
		c.start(programtest.Eliad(t), 0, 1, 2)
		c.rollOut(b, c.startLoad(b.relocked))

		// The old build comes back by restarts in place of a reload, and one server is killed on the way.
		c.name(b.relocked, b.next)
		c.servers[1].process.Kill()
		c.eliad("reload", 1, "server 1", "no server has changed")
		c.start(programtest.Eliad(t), 1)
		c.eliad("status", 0, "Server 0 does not run plan")
		c.restart(2)
		c.restart(0)
		c.awaitService()
		c.withoutErrors(func() {
			c.startLoad(b.relocked)
			c.awaitService()
		})
		c.finish()
	})
}

// rollOut replaces a load of the shop's first sources by one of the next build.
func (c *cluster) rollOut(b builds, old *load) {
	c.t.Helper()
	c.withoutErrors(func() {
		c.awaitService()
		c.name(b.next, b.relocked)
		secret := filepath.Join(c.dir, "peers.secret")
		write(c.t, secret, "shop-secret")
		c.eliad("reload", 1, "Access denied", "no server has changed")
		write(c.t, secret, "peers-secret")
		c.eliad("reload", 0, "Server 2 runs plan", "for older builds")
		c.startLoad(b.next)
		c.awaitService()

		c.name(b.misplacing)
		c.eliad("reload", 1, "views + 1 WHERE id = ?", "views + 1 WHERE price = ?", "no server has changed")
		c.eliad("status", 1, "does not fit")

		c.stopLoad(old)
		c.name(b.next)
		c.eliad("reload", 0)
		c.awaitService()
		c.eliad("status", 0)
	})
}
