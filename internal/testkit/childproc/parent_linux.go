package childproc

import (
	"os/exec"
	"syscall"
)

// DieWithParent has the system kill the child when this process ends. That covers a test binary
// that times out, which runs no clean-up.
func DieWithParent(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
