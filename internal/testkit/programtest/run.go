package programtest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"elia/internal/testkit/childproc"
)

// Installed returns the path of a program on PATH, or of a file that is named by its absolute path.
// If there is none it skips the test. With CI=true it fails instead, because nobody would notice the skip.
func Installed(tb testing.TB, name, debianPackage string) string {
	tb.Helper()
	if _, err := os.Stat(name); err == nil && filepath.IsAbs(name) {
		return name
	}
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("CI") == "true" {
		tb.Fatalf("%s is missing; install %s", name, debianPackage)
	} else if err != nil {
		tb.Skipf("%s is missing; install %s", name, debianPackage)
	}
	return path
}

// Result is how a program ended.
type Result struct {
	Status         int
	Stdout, Stderr string
}

// RunIn runs a program to its end in a folder, or with "" in the test's own. Any exit status is a result.
func RunIn(tb testing.TB, dir, name string, args ...string) Result {
	tb.Helper()
	ctx, cancel := context.WithTimeout(tb.Context(), 5*time.Minute)
	defer cancel()
	var stdout, stderr strings.Builder
	command := exec.CommandContext(ctx, name, args...)
	command.Dir, command.Stdout, command.Stderr = dir, &stdout, &stderr
	err := command.Run()
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		check(tb, err)
	}
	return Result{command.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// Run returns the output of a program that must succeed.
func Run(tb testing.TB, name string, args ...string) string {
	tb.Helper()
	result := RunIn(tb, "", name, args...)
	if result.Status != 0 {
		tb.Fatalf("%s: exit status %d\n%.3000s%.6000s", filepath.Base(name), result.Status, result.Stdout, result.Stderr)
	}
	return result.Stdout
}

// Server is a program that runs until it is stopped.
type Server struct {
	*childproc.Process
	command *exec.Cmd
}

// Start starts a server, which is killed when the test ends. Its stderr is appended to the file log.
func Start(tb testing.TB, log, name string, args ...string) *Server {
	tb.Helper()
	file, err := os.OpenFile(log, os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	check(tb, err)
	defer file.Close() // the child writes to its own copy
	command := exec.Command(name, args...)
	command.Stderr = file
	process, err := childproc.Start(command)
	check(tb, err)
	tb.Cleanup(process.Kill)
	return &Server{process, command}
}

// Terminate sends SIGTERM, and does not wait.
func (s *Server) Terminate() error { return s.command.Process.Signal(syscall.SIGTERM) }

// Wait waits for the server to end. Any exit status but 0 is an error.
func (s *Server) Wait() error {
	<-s.Exited()
	if state := s.command.ProcessState; !state.Success() {
		return fmt.Errorf("%s: %s", filepath.Base(s.command.Path), state)
	}
	return nil
}

// FreePort returns a TCP port on loopback that is the test's own until it ends.
//
// The port is below those that the system hands out, one of which a client could take while a server
// is down. Holding the UDP port of the same number keeps it from other tests, also in other processes.
func FreePort(tb testing.TB) int {
	tb.Helper()
	var err error
	for range 1000 {
		port := 20000 + rand.N(10000)
		address := fmt.Sprint("127.0.0.1:", port)
		var claim net.PacketConn
		claim, err = net.ListenPacket("udp", address)
		if err != nil {
			continue
		}
		tb.Cleanup(func() { _ = claim.Close() })
		var listener net.Listener
		listener, err = net.Listen("tcp", address)
		if err == nil {
			_ = listener.Close()
			return port
		}
	}
	tb.Fatalf("found no free port: %v", err)
	return 0
}

// Eventually fails with the last error unless the condition comes to hold.
func Eventually(tb testing.TB, condition func() error) {
	tb.Helper()
	deadline := time.Now().Add(40 * time.Second)
	err := condition()
	for err != nil && time.Now().Before(deadline) {
		time.Sleep(50 * time.Millisecond)
		err = condition()
	}
	check(tb, err)
}
