//go:build !linux

package childproc

import "os/exec"

// dieWithParent needs a parent-death signal, which this system lacks.
func dieWithParent(*exec.Cmd) {}
