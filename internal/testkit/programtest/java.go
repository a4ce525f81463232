package programtest

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Jar returns the path of a Java library that a Debian package installs, or skips the test as [Installed] does.
func Jar(tb testing.TB, name, debianPackage string) string {
	tb.Helper()
	return Installed(tb, "/usr/share/java/"+name+".jar", debianPackage)
}

// Connector returns the path of MariaDB's JDBC driver.
func Connector(tb testing.TB) string {
	tb.Helper()
	return Jar(tb, "mariadb-java-client", "libmariadb-java")
}

// MavenClasspath fetches the libraries that a pom.xml lists, and returns their class path. The flags are Maven's.
func MavenClasspath(tb testing.TB, pom string, flags ...string) string {
	tb.Helper()
	list := filepath.Join(tb.TempDir(), "classpath")
	args := []string{"--batch-mode", "--quiet", "--file", pom, "dependency:build-classpath", "-Dmdep.outputFile=" + list}
	Run(tb, Installed(tb, "mvn", "maven"), append(args, flags...)...)
	jars, err := os.ReadFile(list)
	check(tb, err)
	return strings.TrimSpace(string(jars))
}

// Javac compiles every Java file under dir.
func Javac(tb testing.TB, dir string, flags ...string) {
	tb.Helper()
	javac := Installed(tb, "javac", "default-jdk-headless")
	args := append([]string{}, flags...)
	check(tb, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".java" {
			args = append(args, path)
		}
		return err
	}))
	Run(tb, javac, args...)
}

// JavaArgs returns the arguments of java for a short-lived JVM, which should not spend the machine's cores on itself.
func JavaArgs(classpath string, args ...string) []string {
	return append([]string{"-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", classpath}, args...)
}
