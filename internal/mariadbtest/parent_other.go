//go:build !linux

package mariadbtest

import "os/exec"

// DieWithParent needs a parent-death signal, which this system lacks.
func DieWithParent(*exec.Cmd) {}
