package observed

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"elia/internal/testkit/childproc"
	"elia/internal/testkit/programtest"
)

// The messages are those of testdata/runner/Messages.java, which describes them.
type (
	request struct {
		Load *loadRequest `json:"load"`
		Call *callRequest `json:"call"`
	}
	loadRequest struct {
		Dir          string           `json:"dir"`
		URL          string           `json:"url"`
		Transactions []methodToReport `json:"transactions"`
		Skipped      []string         `json:"skipped"`
	}
	methodToReport struct {
		Signature string          `json:"signature"`
		Line      int             `json:"line"`
		Inputs    []inputToReport `json:"inputs"`
	}
	inputToReport struct {
		Name   string `json:"name"`
		Source string `json:"source"`
	}
	loadReply struct {
		Entries      []string
		Stage, Cause string
	}
	callRequest struct {
		Entry int   `json:"entry"`
		Round int   `json:"round"`
		Seed  int64 `json:"seed"`
	}
	callReply struct {
		Arguments, Thrown string
		Operations        []operation
		Statements        []statement
	}
	operation struct {
		Transaction int
		Inputs      map[string]value
	}
	statement struct {
		SQL       string
		Values    []value
		Operation int
		Library   string
		Taken     []string
		Refused   bool
	}
	value struct {
		Kind valueKind
		Text string
	}
	valueKind string
)

const (
	nullValue    valueKind = "null"
	numberValue  valueKind = "number"
	stringValue  valueKind = "string"
	bytesValue   valueKind = "bytes"
	unknownValue valueKind = "unknown"
)

func (v value) String() string {
	switch v.Kind {
	case numberValue:
		return v.Text
	case stringValue:
		return "'" + v.Text + "'"
	case bytesValue:
		return "0x" + v.Text
	default:
		return string(v.Kind)
	}
}

// replyTimeout ends an application that loops for ever, or that javac cannot finish.
const replyTimeout = 20 * time.Second

// runner is the JVM in which applications run. If one of them ends or hangs it, the next gets a new one.
type runner struct {
	t                    *testing.T
	java, classpath, dir string

	// process is nil while there is no JVM.
	process           *childproc.Process
	requests, replies *os.File
	decoder           *json.Decoder
}

// newRunner fetches the libraries and compiles the runner.
func newRunner(t *testing.T) *runner {
	t.Helper()
	r := &runner{t: t, java: programtest.Installed(t, "java", "default-jdk-headless"), dir: t.TempDir()}
	jars := programtest.MavenClasspath(t, "testdata/pom.xml")
	classes := t.TempDir()
	programtest.Javac(t, "testdata/runner", "-proc:none", "-cp", jars, "-d", classes)
	r.classpath = classes + string(filepath.ListSeparator) + jars
	t.Cleanup(r.stop)
	return r
}

func (r *runner) start() {
	stdin, requests, err := os.Pipe()
	check(r.t, err)
	defer stdin.Close() // the child has its own copies
	replies, stdout, err := os.Pipe()
	check(r.t, err)
	defer stdout.Close()
	log, err := os.Create(filepath.Join(r.dir, "log"))
	check(r.t, err)
	defer log.Close()

	cmd := exec.Command(r.java, programtest.JavaArgs(r.classpath, "-Xmx1g", "-Duser.timezone=UTC", "runner.Runner")...)
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = r.dir, stdin, stdout, log
	r.process, err = childproc.Start(cmd)
	check(r.t, err)
	r.requests, r.replies, r.decoder = requests, replies, json.NewDecoder(replies)
}

func (r *runner) stop() {
	if r.process != nil {
		r.process.Kill()
		_, _ = r.requests.Close(), r.replies.Close() // nothing is left to send or read
		r.process = nil
	}
}

// ask sends a request to the JVM, and returns its reply.
func ask[Reply loadReply | callReply](r *runner, question request) (Reply, error) {
	if r.process == nil {
		r.start()
	}
	check(r.t, r.replies.SetReadDeadline(time.Now().Add(replyTimeout)))
	var reply Reply
	err := json.NewEncoder(r.requests).Encode(question)
	if err == nil {
		err = r.decoder.Decode(&reply)
	}
	if err != nil {
		r.stop()
		log, _ := os.ReadFile(filepath.Join(r.dir, "log")) // it only adds to the message
		return reply, fmt.Errorf("%w; the JVM's output ends with %q", err, log[max(0, len(log)-600):])
	}
	return reply, nil
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
