package packaging

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"elia/internal/testkit/programtest"
)

var install = flag.Bool("install", false, "also test make install and make dist")

func TestInstall(t *testing.T) {
	if !*install {
		t.Skip("run with -install")
	}
	prefix := filepath.Join(t.TempDir(), "a prefix")
	programtest.Run(t, "make", "-C", checkout, "install", "PREFIX="+prefix)
	use(t, prefix)
}

func TestDist(t *testing.T) {
	if !*install {
		t.Skip("run with -install")
	}
	dist, unpacked := t.TempDir(), t.TempDir()
	programtest.Run(t, "make", "-C", checkout, "dist", "DIST="+dist, "RELEASE=elia")
	programtest.Run(t, "tar", "-xzf", filepath.Join(dist, "elia.tar.gz"), "-C", unpacked)
	use(t, filepath.Join(unpacked, "elia"))
}

// caller imports every package of the runtime, so that the installed source must be complete.
const caller = `package main

import (
	"fmt"

	"caller/router"

	_ "elia/runtime/gateway"
	_ "elia/runtime/jetstream"
	_ "elia/runtime/mariadb"
	_ "elia/runtime/sqlite"
)

func main() {
	route := router.CartsGetCart(5)
	fmt.Println(route.Class, route.Server)
}
`

var goModLines = regexp.MustCompile(`(?m)^ +(require|replace) elia .*$`)

// use does with an installation what a new user does, in a folder outside the checkout.
func use(t *testing.T, prefix string) {
	t.Helper()
	work := t.TempDir()
	if err := os.CopyFS(filepath.Join(work, "shop"), os.DirFS(checkout+"/testdata/bookstore")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(work)
	eliac := filepath.Join(prefix, "bin", "eliac")
	if plan := programtest.Run(t, eliac, "analyze", "shop", "--strict"); !strings.Contains(plan, "Carts.getCart") {
		t.Errorf("the plan lacks Carts.getCart:\n%s", plan)
	}
	programtest.Run(t, filepath.Join(prefix, "bin", "eliad"), "--version")

	advice := strings.Join(goModLines.FindAllString(programtest.Run(t, eliac, "generate", "shop", "-o", "router"), -1), "\n")
	if !strings.Contains(advice, filepath.Join(filepath.Base(prefix), "share", "elia")) {
		t.Fatalf("generate does not point to the installed source:\n%s", advice)
	}
	for name, text := range map[string]string{"go.mod": "module caller\n\ngo 1.26.0\n\n" + advice + "\n", "main.go": caller} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("GOWORK", "off")
	programtest.Run(t, "go", "mod", "tidy")
	if got := programtest.Run(t, "go", "run", "."); !strings.HasSuffix(got, "local 2\n") {
		t.Errorf("cart 5 routes to %q, want local 2", got)
	}
}
