package soundness

import "math/rand/v2"

// domain is how many values columns and inputs take. It is small so that operations meet.
const domain = 6

// dice makes every choice for one seed.
type dice struct{ *rand.Rand }

func newDice(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 0))} }

func (d dice) chance(percent int) bool { return d.IntN(100) < percent }

func (d dice) number() int { return d.IntN(domain) }

// pick returns one of the options. Listing one twice makes it likelier.
func pick[T any](d dice, options ...T) T { return options[d.IntN(len(options))] }
