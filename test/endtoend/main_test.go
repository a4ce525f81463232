package endtoend

import (
	"flag"
	"fmt"
	"os"
	"testing"
	"time"

	"elia/internal/testkit/programtest"
)

var load = flag.Duration("load", 1500*time.Millisecond, "how long each phase of a sample's load lasts")

func TestMain(m *testing.M) { os.Exit(programtest.Main(m)) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// tell narrates for make demo-java.
func tell(format string, args ...any) {
	if testing.Verbose() {
		fmt.Printf(format+"\n", args...)
	}
}
