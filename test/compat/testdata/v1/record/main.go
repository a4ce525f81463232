// Record makes the fixtures of a release from the sources beside it. It runs in that release's
// module, so all that it calls is the release's code. The README of test/compat has the command.
package main

import (
	"encoding/json"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// fixtures is the release's folder, and scratch holds its programs and all that is not kept.
var fixtures, scratch string

var steps = map[string]func(){
	"api": recordAPI, "routing": recordRouting, "locks": recordLocks, "commands": recordCommands,
	"router": recordRouter, "programs": recordPrograms, "instrumented": recordInstrumented,
	"sqlite": recordSQLite, "mariadb": recordMariaDB, "eliad": recordEliad,
}

func main() {
	log.SetFlags(0)
	if os.Args[1] == "-crash" {
		crash(os.Args[2], os.Args[3], os.Args[4:])
	}
	fixtures = must(filepath.Abs(os.Args[1]))
	scratch = must(os.MkdirTemp("", "record"))
	defer os.RemoveAll(scratch)
	run("", "go", "build", "-o", scratch, "elia/cmd/eliac", "elia/cmd/eliad")
	for _, step := range os.Args[2:] {
		steps[step]()
	}
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func run(dir, name string, args ...string) []byte {
	command := exec.Command(name, args...)
	command.Dir, command.Stderr = dir, os.Stderr
	return must(command.Output())
}

func eliac(dir string, args ...string) []byte { return run(dir, scratch+"/eliac", args...) }

func read(path ...string) []byte { return must(os.ReadFile(filepath.Join(path...))) }

// keep writes a fixture.
func keep(name string, content []byte) {
	path := filepath.Join(fixtures, name)
	check(os.MkdirAll(filepath.Dir(path), 0o777))
	check(os.WriteFile(path, content, 0o666))
}

// keepList writes a JSON array with one element on each line.
func keepList[T any](name string, list []T) {
	var lines []string
	for _, element := range list {
		lines = append(lines, string(must(json.Marshal(element))))
	}
	keep(name, []byte("[\n"+strings.Join(lines, ",\n")+"\n]\n"))
}

// workspace returns a new folder, whose subfolder app has the given fixtures copied over each other.
func workspace(folders ...string) string {
	dir := must(os.MkdirTemp(scratch, ""))
	for _, folder := range folders {
		run(dir, "cp", "-R", filepath.Join(fixtures, folder)+"/.", "app")
	}
	return dir
}
