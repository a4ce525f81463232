package soundness

import "math/rand/v2"

// domain is how many values columns and inputs take. It is small so that operations often touch the same rows.
const domain = 6

// random makes every choice for one seed.
type random struct{ *rand.Rand }

func newRandom(seed uint64) random { return random{rand.New(rand.NewPCG(seed, 0))} }

func (rng random) chance(percent int) bool { return rng.IntN(100) < percent }

func (rng random) number() int { return rng.IntN(domain) }

// pick returns one of the options. Listing one twice makes it likelier.
func pick[T any](rng random, options ...T) T { return options[rng.IntN(len(options))] }
