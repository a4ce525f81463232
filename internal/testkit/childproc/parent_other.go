//go:build !linux

package childproc

import "os/exec"

// DieWithParent needs a parent-death signal, which this system lacks.
func DieWithParent(*exec.Cmd) {}
