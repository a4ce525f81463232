// Package config reads elia.yaml, and the weights of transactions, which come from that file or from a traffic
// file.
//
// A traffic file is a CSV of transactions and counts, as a spreadsheet or a monitoring tool exports it. Its
// encoding, separator and decimal mark are not declared, so each is inferred from the whole file. What could
// still be read in two ways is an error with its line, never a guess: a wrong weight would silently give a
// worse plan.
//
//	config.go   elia.yaml
//	weights.go  matching the names of weights to transactions
//	traffic.go  reading a traffic file, and its encoding
//	cells.go    its separator and quotes
//	rows.go     telling its data from titles, headers, totals and comments
//	counts.go   its numbers
package config
