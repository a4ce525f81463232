// Package childproc runs the servers that tests and benchmarks start, and keeps them from outliving
// their parent.
package childproc

import "os/exec"

// Process is a running child.
type Process struct {
	cmd    *exec.Cmd
	exited chan struct{}
}

// Start starts the command, and waits for it in the background.
func Start(cmd *exec.Cmd) (*Process, error) {
	dieWithParent(cmd)
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	p := &Process{cmd, make(chan struct{})}
	go func() {
		_ = cmd.Wait() // the status is in cmd.ProcessState
		close(p.exited)
	}()
	return p, nil
}

// Exited is closed when the process has ended. From then on the command's ProcessState is set.
func (p *Process) Exited() <-chan struct{} { return p.exited }

// Kill sends SIGKILL, and returns when the process has ended. It may be called again.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill() // it fails only for a process that has already ended
	<-p.exited
}
