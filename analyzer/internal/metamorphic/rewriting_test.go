package metamorphic

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"elia/internal/testkit/programtest"
)

var (
	compileAll = flag.Bool("compile-all", false, "compile the rewritings of every case, and run more of the transcript")
	seed       = flag.Uint64("seed", 1, "the seed of the rewritings")
	libraries  = flag.String("classpath", "", "further jars, with which more of the cases compile")
)

func readTranscript(t *testing.T) Application {
	t.Helper()
	app, err := ReadArchive("testdata/transcript.txtar")
	if err != nil {
		t.Fatal(err)
	}
	return app
}

// TestMeaningIsKept runs the rewritings of a program that reports what it does.
func TestMeaningIsKept(t *testing.T) {
	seeds := uint64(1)
	if *compileAll {
		seeds = 20
	}
	if counts := check(t, []Application{readTranscript(t)}, seeds); counts["ran"] == 0 {
		t.Error("the transcript was not run")
	}
}

// TestCasesCompile compiles the rewritings of each case and sample that compiles itself.
func TestCasesCompile(t *testing.T) {
	if !*compileAll {
		t.Skip("it takes minutes; ask for it with -compile-all")
	}
	own, err1 := ReadArchives("../../testdata")
	cases, err2 := ReadArchives("../../../testdata/cases")
	samples, err3 := ReadSamples("../../../testdata")
	if err := errors.Join(err1, err2, err3); err != nil {
		t.Fatal(err)
	}
	apps, compiled := slices.Concat(own, cases, samples), 0
	// A batch must end within the time that a child process is given.
	for batch := range slices.Chunk(apps, 25) {
		compiled += check(t, batch, 1)["compiled"]
	}
	t.Logf("%d rewritings were compiled", compiled)
	if compiled < len(apps) {
		t.Error("too few of the originals compile")
	}
}

// check gives applications and their rewritings to Check.java, and counts the lines of its output.
func check(t *testing.T, apps []Application, seeds uint64) map[string]int {
	t.Helper()
	programtest.Installed(t, "javac", "default-jdk-headless")
	classpath := programtest.Jar(t, "servlet-api", "libservlet-api-java") + string(filepath.ListSeparator) + *libraries
	dir := t.TempDir()
	var args []string
	for _, app := range apps {
		args = append(args, writeRewritings(t, dir, app, seeds))
	}
	output := programtest.Run(t, "java", programtest.JavaArgs(classpath, append([]string{"testdata/Check.java"}, args...)...)...)
	counts := map[string]int{}
	for line := range strings.Lines(output) {
		line = strings.TrimSuffix(line, "\n")
		counts[line]++
		if line != "compiled" && line != "ran" {
			t.Error(line)
		}
	}
	return counts
}

// writeRewritings writes an application and its rewritings under dir, and returns their argument for Check.java.
func writeRewritings(t *testing.T, dir string, app Application, seeds uint64) string {
	t.Helper()
	var folders []string
	write := func(name string, app Application) {
		folders = append(folders, filepath.Join(dir, name))
		if err := app.Write(filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	write(app.Name, app)
	for _, rewriting := range Rewritings() {
		for s := *seed; s < *seed+seeds; s++ {
			if rewritten, differs := rewriting.Apply(app, s); differs {
				write(fmt.Sprint(app.Name, ".", rewriting.Name, ".", s), rewritten)
			}
		}
	}
	return strings.Join(folders, "\t")
}

func TestSeedDecides(t *testing.T) {
	app := readTranscript(t)
	for _, rewriting := range Rewritings() {
		first, _ := rewriting.Apply(app, 1)
		again, _ := rewriting.Apply(app, 1)
		if !maps.Equal(first.Files, again.Files) {
			t.Errorf("%s gives two results for one seed", rewriting.Name)
		}
	}
}

// TestBoundNamesStay checks what a compiler cannot: that no name changes by which a framework finds something.
func TestBoundNamesStay(t *testing.T) {
	app := Application{Files: map[string]string{
		"Notes.xml": `<mapper namespace="Notes"><select id="search">SELECT 1 FROM t WHERE user_id = 1</select></mapper>`,
		"App.java": `
			interface Notes { int search(int owner); }
			class Note { int userId; String title; void setTitle(String freeParameter) { title = freeParameter; } }
			@lombok.Data class Generated { int amount; }
			class Page extends HttpServlet { void doGet() { freeMethod(); } private void freeMethod() { } }
			class Controller { int freeField; @GetMapping void show(int page) { com.acme.FreeClass.freeCall(); } }`,
	}}
	rewritten, _ := Rewriting{steps: []func(*rewriter){rename(neutral), renameLibraries}}.Apply(app, 1)
	words := word.FindAllString(rewritten.Files["App.java"], -1)
	for _, name := range strings.Fields("Notes search owner userId title setTitle Generated amount doGet show page") {
		if !slices.Contains(words, name) {
			t.Errorf("%s was renamed", name)
		}
	}
	for _, name := range strings.Fields("Note Controller freeParameter freeMethod freeField acme FreeClass freeCall") {
		if slices.Contains(words, name) {
			t.Errorf("%s was not renamed", name)
		}
	}
}
