package fold_test

import (
	"maps"
	"slices"
)

// A variable stands for the unknown symbols of a character, or of one weight
// of one collation. Characters have the lowest numbers.
type variable int64

// An equation says that two sequences must fold alike.
type equation struct{ left, right []variable }

// A solution defines variables in terms of others. Those left undefined are
// the symbols.
type solution map[variable][]variable

// solve satisfies every equation and keeps as many symbols as it easily can.
// Defining a variable loses nothing. Only when no equation allows that does it
// drop a symbol: the one that takes part in most of what remains.
func solve(equations []equation) solution {
	s := solution{}
	for len(equations) > 0 {
		var open []equation
		defined := len(s)
		for _, e := range equations {
			if e = s.simplify(e); !s.settle(e) {
				open = append(open, e)
			}
		}
		if len(open) > 0 && len(s) == defined {
			s[commonest(open)] = nil
		}
		equations = open
	}
	return s
}

func (s solution) expand(sequence ...variable) []variable {
	var symbols []variable
	for _, v := range sequence {
		if definition, ok := s[v]; ok {
			s[v] = s.expand(definition...)
			symbols = append(symbols, s[v]...)
		} else {
			symbols = append(symbols, v)
		}
	}
	return symbols
}

// simplify cancels what both sides start or end with, and puts the shorter left.
func (s solution) simplify(e equation) equation {
	a, b := s.expand(e.left...), s.expand(e.right...)
	if len(a) > len(b) {
		a, b = b, a
	}
	for len(a) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return equation{a, b}
}

// settle satisfies a simplified equation if that takes no choice.
func (s solution) settle(e equation) bool {
	switch {
	case len(e.left) == 0:
		for _, v := range e.right {
			s[v] = nil
		}
	case len(e.left) == 1 && len(e.right) == 1:
		s[max(e.left[0], e.right[0])] = []variable{min(e.left[0], e.right[0])}
	case len(e.left) == 1 && !slices.Contains(e.right, e.left[0]):
		s[e.left[0]] = e.right
	default:
		return false
	}
	return true
}

func commonest(equations []equation) variable {
	count := map[variable]int{}
	for _, e := range equations {
		for _, v := range slices.Concat(e.left, e.right) {
			count[v]++
		}
	}
	return slices.MaxFunc(slices.Sorted(maps.Keys(count)), func(a, b variable) int { return count[a] - count[b] })
}
