package childproc

import (
	"os/exec"
	"syscall"
)

// dieWithParent has the system kill the child when this process ends. That covers a test binary
// that times out, which runs no clean-up.
func dieWithParent(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
