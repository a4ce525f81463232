package faults

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"elia/internal/testkit/childproc"
)

// roleVariable makes the test binary a child process.
const roleVariable = "ELIA_FAULTS_ROLE"

// A role is a node, or a JetStream server with a configuration file.
type role struct {
	Node   *nodeConfig
	Broker string
}

func TestMain(m *testing.M) {
	if text := os.Getenv(roleVariable); text != "" {
		go func() {
			// The pipe closes however the parent ends, so no child outlives it.
			_, _ = io.Copy(io.Discard, os.Stdin)
			os.Exit(1)
		}()
		fmt.Fprintln(os.Stderr, "the process ends:", runRole(text))
		os.Exit(1)
	}
	m.Run()
}

func runRole(text string) error {
	var r role
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		return err
	}
	if r.Node != nil {
		return runNode(*r.Node)
	}
	options, err := server.ProcessConfigFile(r.Broker)
	if err != nil {
		return err
	}
	broker, err := server.NewServer(options)
	if err != nil {
		return err
	}
	broker.ConfigureLogger()
	broker.Start()
	broker.WaitForShutdown()
	return server.ErrServerNotRunning
}

// A child is a process that can be killed and started again. All its runs write to one file.
type child struct {
	t      *testing.T
	name   string
	role   role
	output string

	cmd     *exec.Cmd
	process *childproc.Process
	// killed is set while the child is meant to be dead.
	killed bool
}

func startChild(t *testing.T, name, output string, r role) *child {
	t.Helper()
	c := &child{t: t, name: name, role: r, output: output}
	c.start()
	t.Cleanup(func() {
		suspect := r.Node != nil || c.dead() && !c.killed
		c.kill()
		if t.Failed() && suspect {
			t.Logf("the last output of %s:\n%s", name, c.lastLines(15))
		}
	})
	return c
}

func (c *child) start() {
	c.t.Helper()
	self, err := os.Executable()
	must(c.t, err)
	text, err := json.Marshal(c.role)
	must(c.t, err)
	output, err := os.OpenFile(c.output, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	must(c.t, err)
	defer output.Close()

	cmd := exec.Command(self)
	cmd.Env = append(os.Environ(), roleVariable+"="+string(text))
	cmd.Stdout, cmd.Stderr = output, output
	_, err = cmd.StdinPipe() // cmd keeps it open
	must(c.t, err)
	c.process, err = childproc.Start(cmd)
	must(c.t, err)
	c.cmd, c.killed = cmd, false
}

func (c *child) kill() {
	c.killed = true
	c.process.Kill()
}

func (c *child) dead() bool {
	select {
	case <-c.process.Exited():
		return true
	default:
		return false
	}
}

func (c *child) lastLines(n int) string {
	text, err := os.ReadFile(c.output)
	if err != nil {
		return err.Error()
	}
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	return strings.Join(lines[max(0, len(lines)-n):], "\n")
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
