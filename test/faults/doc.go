// Package faults is the fault run: three nodes, three MariaDB servers and three JetStream servers,
// each a process of its own, which are killed and cut off from each other under load.
//
//	go test ./test/faults -faults -v
//
// Each round injects every kind of fault once, in an order and on victims that -faults.seed picks.
// The timing is the machine's, so a seed repeats the faults and not the whole run. Without -faults
// only the checks themselves are tested.
package faults
