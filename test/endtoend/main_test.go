package endtoend

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

var load = flag.Duration("load", 1500*time.Millisecond, "how long each phase of a sample's load lasts")

// programs is the folder of eliac and eliad.
var programs string

func TestMain(m *testing.M) {
	var err error
	if programs, err = os.MkdirTemp("", "elia"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	status := m.Run()
	_ = os.RemoveAll(programs)
	os.Exit(status)
}

var build = sync.OnceValue(func() error {
	for name, cgo := range map[string]string{"eliac": "1", "eliad": "0"} {
		command := exec.Command("go", "build", "-o", programs, "elia/cmd/"+name)
		command.Env = append(os.Environ(), "CGO_ENABLED="+cgo)
		if out, err := command.CombinedOutput(); err != nil {
			return fmt.Errorf("build %s: %w\n%s", name, err, out)
		}
	}
	return nil
})

func program(t *testing.T, name string) string {
	t.Helper()
	check(t, build())
	return filepath.Join(programs, name)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// installed returns a program on the path or a file. Without it the test is skipped, or in CI fails.
func installed(t *testing.T, name, debianPackage string) string {
	t.Helper()
	if _, err := os.Stat(name); err == nil && filepath.IsAbs(name) {
		return name
	}
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("CI") == "true" {
		t.Fatalf("%s is missing; install %s", name, debianPackage)
	} else if err != nil {
		t.Skipf("%s is missing; install %s", name, debianPackage)
	}
	return path
}

// run returns the output of a program that must succeed.
func run(t *testing.T, name string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var stderr bytes.Buffer
	command := exec.CommandContext(ctx, name, args...)
	command.Stderr = &stderr
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%.3000s%.6000s", filepath.Base(name), err, out, &stderr)
	}
	return string(out)
}

var lastPort = 20000 + os.Getpid()%1000*10

// freePort stays below the ports that the system hands out, one of which a client could take while a server is down.
func freePort() int {
	for {
		lastPort++
		if listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", lastPort)); err == nil {
			_ = listener.Close()
			return lastPort
		}
	}
}

// eventually fails with the last error unless the condition comes to hold.
func eventually(t *testing.T, condition func() error) {
	t.Helper()
	err := condition()
	for deadline := time.Now().Add(40 * time.Second); err != nil && time.Now().Before(deadline); err = condition() {
		time.Sleep(50 * time.Millisecond)
	}
	check(t, err)
}

// tell narrates for make demo-java.
func tell(format string, args ...any) {
	if testing.Verbose() {
		fmt.Printf(format+"\n", args...)
	}
}
