package soundness

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strconv"
	"testing"

	"elia/internal/guard"
	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/runtime"
	"elia/test/history"
)

var guarded = flag.Bool("guard", true, "pass every statement through the guard")

// client sends the operations of a run. The zero value announces the right keys, to servers with no guard.
type client struct {
	guard *guard.Guard
	// mayBeRefused makes a refusal the failure of one operation, and not of the test.
	mayBeRefused bool
	// mistakes, if set, makes it announce wrong keys now and then.
	mistakes *random
}

// newGuard also returns whether the plan fits its own placement, as every plan of eliac's must.
func newGuard(app *application, p *plan) (g *guard.Guard, misfit, err error) {
	var definitions []string
	for _, t := range app.tables {
		definitions = append(definitions, t.ddl(mysqlDialect))
	}
	schema, err := guard.NewSchema(definitions)
	if err != nil {
		return nil, nil, err
	}
	regions, err := placement.Regions{}.With(p.lock)
	return guard.New(schema, regions, app.servers), regions.Check(p.lock), err
}

// honestClient returns one that keeps to a plan of eliac's, and so must never be refused.
func honestClient(app *application, p *plan) (client, error) {
	if !*guarded {
		return client{}, nil
	}
	g, misfit, err := newGuard(app, p)
	return client{guard: g}, errors.Join(misfit, err)
}

func (c client) announce(inputs values) values {
	switch {
	case c.mistakes == nil || c.mistakes.chance(50):
	case c.mistakes.chance(50):
		inputs[inputA], inputs[inputB] = inputs[inputB], inputs[inputA]
	default:
		inputs[pick(*c.mistakes, inputA, inputA, inputB)] = int64(c.mistakes.number())
	}
	return inputs
}

func unchecked(statement, values) error { return nil }

// checker returns the guard's check of one operation's statements. It is made both with the values bound and
// with them pasted, as drivers send them, and the two must agree.
func (c client) checker(e *lockfile.Entry, class runtime.Class, server runtime.Server) func(statement, values) error {
	if c.guard == nil {
		return unchecked
	}
	op := guard.Operation{Transaction: e.Name, Server: server, Shipped: class == runtime.Global, Trusted: e.Trusted}
	return func(s statement, v values) error {
		digits := func(name variable) string { return strconv.FormatInt(v[name], 10) }
		text, names := s.sql(mysqlDialect)
		bound := guard.Statement{Text: text}
		for _, name := range names {
			bound.Arguments = append(bound.Arguments, guard.Number(digits(name)))
		}
		pasted := guard.Statement{Text: markers.ReplaceAllStringFunc(s.text, func(marker string) string { return digits(variable(marker[1:])) })}
		breach := c.guard.Check(op, pasted)
		switch other := c.guard.Check(op, bound); {
		case (breach == nil) != (other == nil):
			return fmt.Errorf("%s: pasted, the guard says %v, and bound %v", pasted.Text, breach, other) //nolint:errorlint // neither may pass for a refusal
		case breach != nil:
			return fmt.Errorf("%s: %w", pasted.Text, breach)
		}
		return nil
	}
}

// A mistake is something that the cluster's safety rests on, got wrong. mutate changes one entry of the lock, and
// reports whether it applies to that. If it is nil, the plan is right and the client is wrong.
type mistake struct {
	name   string
	mutate func(random, *lockfile.Entry) bool
}

var mistakes = []mistake{
	{"a wrong or swapped key", nil},
	{"a writer that is wrongly local", func(_ random, e *lockfile.Entry) bool {
		applies := e.Class == lockfile.Global || e.Class == lockfile.LocalGlobal
		e.Class, e.Guard = lockfile.Local, nil
		return applies
	}},
	{"another input as the key", func(rng random, e *lockfile.Entry) bool {
		was := e.Key
		e.Key, e.Routing = string(pick(rng, inputA, inputB, inputC)), lockfile.ByInteger
		return was != "" && e.Key != was
	}},
	{"a statement that the analysis missed", func(rng random, e *lockfile.Entry) bool {
		i := rng.IntN(len(*e.Statements))
		missed := (*e.Statements)[i]
		e.Statements = new(slices.Delete(*e.Statements, i, i+1))
		e.Class, e.Guard = lockfile.Local, nil
		return len(missed.Writes) > 0
	}},
	{"a condition that the analysis got wrong", func(rng random, e *lockfile.Entry) bool {
		for _, s := range *e.Statements {
			for i := range s.Writes {
				s.Writes[i].Where = pick(rng, "k = :a", "n = :a", "k = :a AND n = 1", "k = :a OR n = :a")
			}
		}
		e.Class, e.Key, e.Routing, e.Guard = lockfile.Local, string(inputA), lockfile.ByInteger, nil
		return len(*e.Writes) > 0
	}},
}

// Each mistake runs twice on each application. With the guard, the history must be serializable. Without it, some
// must not be, or the first run would show nothing.
func TestGuardKeepsMistakesSerializable(t *testing.T) {
	for _, m := range mistakes {
		t.Run(m.name, func(t *testing.T) {
			t.Parallel()
			var counts statistics
			harmed := 0
			for seed := *firstSeed; counts.applications < *applications/8; seed++ {
				harmful, err := m.try(t.Context(), seed, &counts)
				if err != nil {
					t.Fatalf("the application of seed %d fails:\n%v", seed, err)
				}
				if harmful {
					harmed++
				}
			}
			t.Logf("on %d applications, %d operations ran and %d were refused; without the guard, %d applications gave a wrong reply",
				counts.applications, counts.operations, counts.refused, harmed)
			if *applications >= defaultApplications && (harmed == 0 || counts.refused == 0 || counts.effective.part == 0) {
				t.Error("the run shows little")
			}
		})
	}
}

// try reports whether the mistake gives a wrong reply if there is no guard.
func (m mistake) try(ctx context.Context, seed uint64, counts *statistics) (harmful bool, err error) {
	dir, err := scratchDir()
	if err != nil {
		return false, err
	}
	defer os.RemoveAll(dir)
	rng := newRandom(seed)
	app := newApplication(rng)
	p, err := newPlan(app, dir)
	if err != nil {
		return false, err
	}
	if m.mutate != nil {
		if e := pick(rng, p.lock.Entries...); len(*e.Statements) == 0 || !m.mutate(rng, e) {
			return false, nil
		}
		if p, err = planOf(p.lock); err != nil {
			return false, err
		}
	}
	g, _, err := newGuard(app, p)
	if err != nil || p.shipsEverything() {
		return false, err
	}
	counts.applications++
	runWith := func(g *guard.Guard, counts *statistics) error {
		databases, err := os.MkdirTemp(dir, "")
		if err != nil {
			return err
		}
		c := client{guard: g, mayBeRefused: true}
		if m.mutate == nil {
			c.mistakes = new(newRandom(seed))
		}
		return run(ctx, newRandom(seed), app, p, c, databases, counts)
	}
	if err := runWith(g, counts); err != nil {
		return false, app.explain(p, err)
	}
	_, harmful = errors.AsType[*history.Difference](runWith(nil, &statistics{}))
	return harmful, nil
}
