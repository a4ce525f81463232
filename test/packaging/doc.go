// Package packaging checks what users get: what the two programs link, and that they work when
// installed outside the checkout.
//
//	go test ./test/packaging            what the programs link
//	go test ./test/packaging -install   also make install and make dist, which compile everything again
package packaging
