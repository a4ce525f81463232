// Package childproc keeps the servers that tests and benchmarks start from outliving them.
package childproc
