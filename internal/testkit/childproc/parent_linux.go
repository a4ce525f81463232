package childproc

import (
	"os/exec"
	"syscall"
)

// DieWithParent covers a test binary that times out, which runs no cleanup.
func DieWithParent(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
