package source

// This file decides which folders hold no deployed sources. A name alone does not show that: a folder is left out only
// by a build tool's convention, or on the evidence of what is in it.

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"elia/internal/text/textfile"
)

// The reasons to leave a folder out, beside a pattern of the user's.
const (
	tests        = "tests"
	buildOutput  = "build output"
	hiddenFolder = "a hidden folder"
)

var (
	// projectFiles mark a folder as the root of a project or a module.
	projectFiles = []string{"pom.xml", "build.gradle", "build.gradle.kts", "build.xml", ".classpath", "src"}
	gradleFiles  = []string{"build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts"}
	// toolFolders belong to editors and build tools, which keep copies and scratch files there.
	toolFolders = []string{".idea", ".vscode", ".settings", ".metadata", ".history", ".gradle", ".mvn", ".m2"}
	testImport  = regexp.MustCompile(`(?m)^\s*import\s+(?:static\s+)?(?:junit|org\.junit|org\.testng|org\.mockito|org\.assertj|io\.cucumber)\.`)
)

// leftOut returns the reason not to read a file or folder, or "".
func (w *walker) leftOut(name string, entry fs.DirEntry, siblings []fs.DirEntry) string {
	if pattern := w.excludedBy(name); pattern != "" {
		return "matches the excluded pattern " + pattern
	}
	if !entry.IsDir() {
		return ""
	}
	// A module may have any name.
	module := exists(filepath.Join(name, "src"), "main") || exists(name, "src") && exists(name, "pom.xml")
	if module && !strings.HasPrefix(entry.Name(), ".") && filepath.Base(filepath.Dir(name)) != "src" {
		return ""
	}
	beside := func(names []string) bool {
		return slices.ContainsFunc(siblings, func(e fs.DirEntry) bool { return slices.Contains(names, e.Name()) })
	}
	inProject := path.Dir(w.relative(name)) == "." || beside(projectFiles)
	switch base := entry.Name(); base {
	case "test", "tests", "it", "testFixtures", "integrationTest":
		// Maven and Gradle keep tests in src/test, and further sets of them in src/it/java and the like.
		inSrc := filepath.Base(filepath.Dir(name)) == "src"
		conventional := inSrc && (base == "test" || beside([]string{"main"}) || exists(name, "java") || exists(name, "resources"))
		if (conventional || (inSrc || base != "it" && inProject) && holdsTests(name)) && !isPackage(name) {
			return tests
		}
	case "target", "build", "out", "bin":
		// Maven writes to target, and Gradle to build.
		if inProject && (base == "target" || base == "build" && beside(gradleFiles) || holdsClasses(name)) && !isPackage(name) {
			return buildOutput
		}
	default:
		if strings.HasPrefix(base, ".") {
			return hiddenFolder
		}
	}
	return ""
}

// excludedBy returns the user's pattern that matches a file or folder, or "".
func (w *walker) excludedBy(name string) string {
	rel := w.relative(name)
	if i := slices.IndexFunc(w.exclude, func(pattern string) bool { return doublestar.MatchUnvalidated(pattern, rel) }); i >= 0 {
		return w.exclude[i]
	}
	return ""
}

// noteStrays remembers the files of a hidden or build folder that may be deployed all the same: generated code, or the
// scripts that set up a container.
func (w *walker) noteStrays(dir, reason string) {
	if reason != buildOutput && reason != hiddenFolder {
		return
	}
	_ = filepath.WalkDir(dir, func(name string, entry fs.DirEntry, err error) error {
		switch kind := kindOf(name); {
		case err != nil:
			return fs.SkipDir
		case entry.IsDir() && (isIgnored(entry.Name()) || slices.Contains(toolFolders, entry.Name()) || testOutput.MatchString(name) || w.excludedBy(name) != ""):
			return fs.SkipDir
		case entry.Type().IsRegular() && (kind == Java || kind == SQL || kind == XML) && w.excludedBy(name) == "":
			w.strays = append(w.strays, name)
		}
		return nil
	})
}

// testOutput matches the folders in which Maven, Gradle and IntelliJ put tests and their reports.
var testOutput = regexp.MustCompile(`[/\\](?:test-classes|generated-test-sources|test-results|surefire-reports|failsafe-reports|(?:src|resources|java|out)[/\\]test)$`)

// Strays reads the Java, SQL and XML files of hidden and build folders. It omits each that is a copy of a file that is
// read, and each that cannot be read.
func (t *Tree) Strays() []File {
	namesakes := map[string][]string{}
	for _, paths := range t.paths {
		for _, name := range paths {
			namesakes[filepath.Base(name)] = append(namesakes[filepath.Base(name)], name)
		}
	}
	var files []File
	for _, name := range t.strays {
		if info, err := os.Stat(name); err != nil || info.Size() > maxCodeSize {
			continue
		}
		text, _ := textfile.Read(name)
		isCopy := slices.ContainsFunc(namesakes[filepath.Base(name)], func(other string) bool {
			original, _ := textfile.Read(other)
			return original == text
		})
		if !isCopy {
			files = append(files, File{Path: t.relative(name), Kind: kindOf(name), Text: text})
		}
	}
	return files
}

func isIgnored(name string) bool {
	return slices.Contains([]string{".git", ".hg", ".svn", "node_modules"}, name)
}

func exists(dir, name string) bool {
	_, err := os.Stat(filepath.Join(dir, name))
	return err == nil
}

// holdsTests reports whether some Java file under a folder uses a test framework.
func holdsTests(dir string) bool {
	return findFile(dir, func(name string) bool {
		if kindOf(name) != Java {
			return false
		}
		text, _ := textfile.Read(name)
		return testImport.MatchString(text)
	}) != ""
}

func holdsClasses(dir string) bool {
	return findFile(dir, func(name string) bool { return filepath.Ext(name) == ".class" }) != ""
}

var packagePattern = regexp.MustCompile(`(?m)^\s*package\s+([\w.]+)\s*;`)

// isPackage reports whether a folder's name is part of the package of some source in it, as in com/shop/build.
func isPackage(dir string) bool {
	return findFile(dir, func(name string) bool {
		if kindOf(name) != Java {
			return false
		}
		text, _ := textfile.Read(name)
		match := packagePattern.FindStringSubmatch(text)
		below, err := filepath.Rel(filepath.Dir(dir), filepath.Dir(name))
		return match != nil && err == nil && strings.HasSuffix("."+match[1], "."+strings.ReplaceAll(filepath.ToSlash(below), "/", "."))
	}) != ""
}

// findFile returns the first regular file at or under root that is wanted, or "".
func findFile(root string, wanted func(name string) bool) (found string) {
	_ = filepath.WalkDir(root, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && wanted(name) {
			found = name
			return fs.SkipAll
		}
		return nil
	})
	return found
}
