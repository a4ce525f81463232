// Package fuzztest gives a native fuzz target a short run that can be repeated, which Go's fuzzer lacks because it
// takes no seed.
//
//	func FuzzParse(f *testing.F) {
//		fuzztest.Run(f, 5000, []string{"a = 1", "b = 'x'"}, func(t *testing.T, text string) { … })
//	}
//
// A plain go test checks only the seeds. With ELIA_FUZZ_SEED set to a number, as make fuzz does, it also checks
// mutants of them, which are the same on every machine. With -fuzz, Go's coverage-guided fuzzer starts from the seeds.
package fuzztest

import (
	"fmt"
	"os"
	"runtime/debug"
	"strconv"
	"testing"
	"time"
)

const seedVariable = "ELIA_FUZZ_SEED"

// hangLimit is far above what any reader needs for a small input, even on a busy machine.
const hangLimit = 30 * time.Second

// Run fuzzes check. mutants is the size of the seeded run: choose it so that the target takes about two seconds. An
// input that fails, panics or hangs is printed as a Go string, ready to become a seed.
func Run(f *testing.F, mutants int, seeds []string, check func(t *testing.T, input string)) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(seed)
	}
	if value := os.Getenv(seedVariable); value != "" {
		randomSeed, err := strconv.ParseUint(value, 10, 64)
		if err != nil {
			f.Fatalf("%s is %q, which is no whole number", seedVariable, value)
		}
		m := newMutator(randomSeed, seeds)
		for range mutants {
			f.Add(m.next())
		}
	}
	f.Fuzz(func(t *testing.T, input string) {
		// A goroutine that hangs cannot be stopped, so the process ends, with the stacks of all.
		watchdog := time.AfterFunc(hangLimit, func() {
			debug.SetTraceback("all")
			panic(fmt.Sprintf("%s hangs on the input %q", t.Name(), input))
		})
		defer func() {
			watchdog.Stop()
			if cause := recover(); cause != nil {
				t.Errorf("panic: %v\n%s", cause, debug.Stack())
			}
			if t.Failed() {
				t.Logf("input: %q", input)
			}
		}()
		check(t, input)
	})
}
