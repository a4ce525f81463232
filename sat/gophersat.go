package sat

import (
	"slices"
	"sync"

	"github.com/crillab/gophersat/solver"
)

// gophersat learns clauses in a package-level buffer, so only one solve may run at a time.
var solverLock sync.Mutex

// solveCNF returns the value of each variable, counted from 1, or nil if the clauses cannot hold.
// It is the only code that knows the solver.
func solveCNF(clauses [][]int, variables int) []bool {
	solverLock.Lock()
	defer solverLock.Unlock()
	s := solver.New(solver.ParseSliceNb(clauses, variables))
	if s.Solve() != solver.Sat {
		return nil
	}
	return slices.Insert(s.Model(), 0, false)
}
