package main

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// heapTarget is the size up to which the heap grows freely. It leaves room under 1 GiB for the parser and the stacks.
const heapTarget = 768 << 20

// paceCollector sets how far the heap may grow, now and after each collection. The analysis makes much short-lived
// garbage, so collecting less often saves time. A fixed memory limit would stall an application that needs more.
func paceCollector() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(growthPercent(live[0].Value.Uint64()))
	runtime.AddCleanup(new(*byte), func(struct{}) { paceCollector() }, struct{}{})
}

// growthPercent lets the heap reach heapTarget, but no less than twice its live size and no more than four times.
func growthPercent(live uint64) int {
	return min(max(int(100*heapTarget/max(live, 1))-100, 100), 300)
}
