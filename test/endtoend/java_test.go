package endtoend

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"elia/internal/testkit/programtest"
)

// application is an instrumented and compiled copy.
type application struct{ dir, classes, lock string }

func instrument(t *testing.T, sources string, flags ...string) application {
	t.Helper()
	servlets := programtest.Jar(t, "servlet-api", "libservlet-api-java")
	dir := filepath.Join(t.TempDir(), "out")
	summary := programtest.Run(t, programtest.Eliac(t), append([]string{"instrument", sources, "-o", dir, "--strict"}, flags...)...)
	tell("%s", strings.Join(strings.Split(strings.ReplaceAll(summary, dir, "a temporary folder"), "\n")[:2], "\n"))
	app := application{dir, filepath.Join(dir, "web", "WEB-INF", "classes"), filepath.Join(dir, "elia.lock.yaml")}
	programtest.Javac(t, dir, "--release", "8", "-Xlint:all,-options,-path", "-Werror", "-cp", servlets, "-d", app.classes)
	return app
}

func (a application) main(t *testing.T, class string, args ...string) string {
	t.Helper()
	return programtest.Run(t, "java", append(programtest.JavaArgs(a.classes+":"+programtest.Connector(t), class), args...)...)
}

var stackFrame = regexp.MustCompile(`(?m)^\t.*\n`)

// serve runs the application in Tomcat once for each eliad, and returns the address of each copy.
func (a application) serve(t *testing.T, property string, c *cluster) (sites []string) {
	t.Helper()
	var classpath []string
	for _, name := range strings.Fields("annotations-api api catalina coyote dbcp jaspic-api jni juli servlet-api util util-scan") {
		classpath = append(classpath, programtest.Jar(t, "tomcat9-"+name, "libtomcat9-java"))
	}
	driver, err := os.ReadFile(programtest.Connector(t))
	check(t, err)
	lib, base := filepath.Join(a.dir, "web", "WEB-INF", "lib"), t.TempDir()
	check(t, os.MkdirAll(lib, 0o777))
	check(t, os.WriteFile(filepath.Join(lib, "driver.jar"), driver, 0o666))
	args := programtest.JavaArgs(strings.Join(classpath, ":"), "testdata/tomcat/Serve.java", base, filepath.Join(a.dir, "web"), property)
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
