package endtoend

import (
	"bufio"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const jars = "/usr/share/java/"

func connector(t *testing.T) string {
	t.Helper()
	return installed(t, jars+"mariadb-java-client.jar", "libmariadb-java")
}

// application is an instrumented and compiled copy.
type application struct{ dir, classes, lock string }

func instrument(t *testing.T, sources string, flags ...string) application {
	t.Helper()
	javac, servlets := installed(t, "javac", "default-jdk-headless"), installed(t, jars+"servlet-api.jar", "libservlet-api-java")
	dir := filepath.Join(t.TempDir(), "out")
	summary := run(t, program(t, "eliac"), append([]string{"instrument", sources, "-o", dir, "--strict"}, flags...)...)
	tell("%s", strings.Join(strings.Split(strings.ReplaceAll(summary, dir, "a temporary folder"), "\n")[:2], "\n"))
	app := application{dir, filepath.Join(dir, "web", "WEB-INF", "classes"), filepath.Join(dir, "elia.lock.yaml")}
	args := []string{"--release", "8", "-Xlint:all,-options,-path", "-Werror", "-cp", servlets, "-d", app.classes}
	check(t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".java" {
			args = append(args, path)
		}
		return err
	}))
	run(t, javac, args...)
	return app
}

// quickJava keeps a short-lived JVM from spending the machine's cores on itself.
func quickJava(classpath string, args ...string) []string {
	return append([]string{"-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", classpath}, args...)
}

func (a application) main(t *testing.T, class string, args ...string) string {
	t.Helper()
	return run(t, "java", append(quickJava(a.classes+":"+connector(t), class), args...)...)
}

var stackFrame = regexp.MustCompile(`(?m)^\t.*\n`)

// serve runs the application in Tomcat once for each eliad, and returns the address of each copy.
func (a application) serve(t *testing.T, property string, c *cluster) (sites []string) {
	t.Helper()
	var classpath []string
	for _, name := range strings.Fields("annotations-api api catalina coyote dbcp jaspic-api jni juli servlet-api util util-scan") {
		classpath = append(classpath, installed(t, jars+"tomcat9-"+name+".jar", "libtomcat9-java"))
	}
	driver, err := os.ReadFile(connector(t))
	check(t, err)
	lib, base := filepath.Join(a.dir, "web", "WEB-INF", "lib"), t.TempDir()
	check(t, os.MkdirAll(lib, 0o777))
	check(t, os.WriteFile(filepath.Join(lib, "driver.jar"), driver, 0o666))
	args := quickJava(strings.Join(classpath, ":"), "testdata/tomcat/Serve.java", base, filepath.Join(a.dir, "web"), property)
	for i := range c.servers {
		args = append(args, c.url(i))
	}
	tomcat := exec.Command("java", args...)
	log, err := os.Create(filepath.Join(base, "log"))
	check(t, err)
	tomcat.Stderr = log
	_, err = tomcat.StdinPipe()
	check(t, err)
	out, err := tomcat.StdoutPipe()
	check(t, err)
	check(t, tomcat.Start())
	t.Cleanup(func() {
		_ = tomcat.Process.Kill()
		_ = tomcat.Wait()
		_ = log.Close()
		if text, _ := os.ReadFile(log.Name()); t.Failed() {
			t.Logf("Tomcat's log:\n%.6000s", stackFrame.ReplaceAll(text, nil))
		}
	})
	port, err := bufio.NewReader(out).ReadString('\n')
	check(t, err)
	for i := range c.servers {
		sites = append(sites, fmt.Sprintf("http://127.0.0.1:%s/%d", strings.TrimSpace(port), i))
	}
	return sites
}
