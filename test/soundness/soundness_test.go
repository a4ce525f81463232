package soundness

import (
	"context"
	"flag"
	"fmt"
	"os"
	"testing"
)

const defaultApplications = 80

var (
	applications = flag.Int("applications", defaultApplications, "how many applications to run")
	firstSeed    = flag.Uint64("from", 1, "the first seed to try")
	onlySeed     = flag.Uint64("seed", 0, "run only the application of this seed")
)

// failureFormat heads the report of a seed. The mutants' test reads it back.
const failureFormat = "application %d, of seed %d, fails"

func TestClusterRepliesLikeOneDatabase(t *testing.T) {
	var counts statistics
	check := func(seed uint64) {
		if err := trySeed(t.Context(), seed, &counts); err != nil {
			t.Fatalf(failureFormat+" (repeat it with -seed %d):\n%v", counts.applications, seed, seed, err)
		}
	}
	if *onlySeed != 0 {
		check(*onlySeed)
		return
	}
	seeds := 0
	for ; counts.applications < *applications; seeds++ {
		if seeds > 10**applications+100 {
			t.Fatalf("only %d of %d applications have a writer that is not global", counts.applications, seeds)
		}
		check(*firstSeed + uint64(seeds))
	}
	t.Logf("%d operations on %d applications; %d more had only global writers, and were not run",
		counts.operations, counts.applications, seeds-counts.applications)
	if *applications >= defaultApplications {
		counts.check(t)
	}
}

func trySeed(ctx context.Context, seed uint64, counts *statistics) error {
	rng := newRandom(seed)
	return try(ctx, rng, newApplication(rng), counts)
}

// try plans and runs one application. An error comes with all that it takes to understand it.
func try(ctx context.Context, rng random, app *application, counts *statistics) error {
	dir, err := scratchDir()
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	p, err := newPlan(app, dir)
	if err != nil {
		return fmt.Errorf("%s\n%s\n%w", app.ddl(mysqlDialect), app.java(), err)
	}
	if p.shipsEverything() {
		return nil
	}
	counts.addApplication(app, p)
	c, err := honestClient(app, p)
	if err == nil {
		err = run(ctx, rng, app, p, c, dir, counts)
	}
	return app.explain(p, err)
}

// explain adds the application and its plan to an error, which may be nil.
func (app *application) explain(p *plan, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s%s\n%s\n%s\n%w", app.ddl(mysqlDialect), app.rows, app.java(), p, err)
}

// scratchDir prefers memory, because the stores sync every commit.
func scratchDir() (string, error) {
	if dir, err := os.MkdirTemp("/dev/shm", "soundness"); err == nil {
		return dir, nil
	}
	return os.MkdirTemp("", "soundness")
}
