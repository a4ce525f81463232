package releases

import (
	"fmt"
	"path/filepath"
	"strings"

	"elia/internal/testkit/programtest"
)

// A load is one JVM that runs Load.java, with a client for each server.
type load struct {
	log     string
	process *programtest.Server
	stopped bool
}

// An attempt is a line of a load's.
type attempt struct {
	client int
	kind   string
	// subject is the row that it counts on, or the marker that it inserts.
	subject int
	// failure starts with the error's number, and is empty if the attempt was acknowledged.
	failure string
}

func (c *cluster) startLoad(b build) *load {
	c.t.Helper()
	l := &load{log: filepath.Join(c.dir, fmt.Sprint("load", len(c.loads)))}
	c.loads = append(c.loads, l)
	args := programtest.JavaArgs(b.classes()+":"+programtest.Connector(c.t), "shop.Load", fmt.Sprint(len(c.loads)*10_000_000))
	for _, s := range c.servers {
		args = append(args, fmt.Sprintf("jdbc:elia:mariadb://127.0.0.1:%d/%s?user=shop&password=shop-secret", s.port, s.database))
	}
	l.process = programtest.Start(c.t, l.log, "java", args...)
	return l
}

// stopLoad lets each client finish its round.
func (c *cluster) stopLoad(l *load) {
	c.t.Helper()
	check(c.t, l.process.Terminate())
	<-l.process.Exited()
	l.stopped = true
}

func (c *cluster) attemptsOf(l *load) (attempts []attempt) {
	c.t.Helper()
	for line := range strings.Lines(read(c.t, l.log)) {
		var a attempt
		// Other lines are the shim's warnings, and the last may be incomplete.
		if _, err := fmt.Sscanf(line, "attempt %d %s %d", &a.client, &a.kind, &a.subject); err != nil || !strings.HasSuffix(line, "\n") {
			continue
		}
		if outcome := strings.TrimSpace(strings.SplitN(line, " ", 5)[4]); outcome != "ok" {
			a.failure = outcome
		}
		attempts = append(attempts, a)
	}
	return attempts
}

func (c *cluster) attempts() (all []attempt) {
	c.t.Helper()
	for _, l := range c.loads {
		all = append(all, c.attemptsOf(l)...)
	}
	return all
}

// proof is how many operations in a row show that a client is served. They are enough to reach every server.
const proof = 40

// awaitService waits until every client of every running load has been served since the call.
func (c *cluster) awaitService() {
	c.t.Helper()
	before := map[*load]int{}
	for _, l := range c.loads {
		before[l] = len(c.attemptsOf(l))
	}
	programtest.Eventually(c.t, func() error {
		for _, l := range c.loads {
			var streaks [servers]int
			var failure string
			for _, a := range c.attemptsOf(l)[before[l]:] {
				streaks[a.client]++
				if a.failure != "" {
					streaks[a.client], failure = 0, a.failure
				}
			}
			if !l.stopped && min(streaks[0], streaks[1], streaks[2]) < proof {
				return fmt.Errorf("the clients of %s have only %v operations in a row; the last error is %q", filepath.Base(l.log), streaks, failure)
			}
		}
		return nil
	})
}

// withoutErrors runs steps during which no client may get an error.
func (c *cluster) withoutErrors(steps func()) {
	c.t.Helper()
	before := map[*load]int{}
	for _, l := range c.loads {
		before[l] = len(c.attemptsOf(l))
	}
	steps()
	operations := 0
	for _, l := range c.loads {
		for _, a := range c.attemptsOf(l)[before[l]:] {
			operations++
			if a.failure != "" {
				c.t.Fatalf("%s of client %d in %s failed: %s", a.kind, a.client, filepath.Base(l.log), a.failure)
			}
		}
	}
	c.t.Logf("%d operations, and no error", operations)
}
