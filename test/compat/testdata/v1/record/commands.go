package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

const lock = "app/elia.lock.yaml"

func recordLocks() {
	// Rows are left behind when their writer goes.
	dir := workspace("shop", "changes/wish-writer")
	eliac(dir, "check", "app", "--update")
	check(os.Remove(dir + "/app/src/shop/Extra.java"))
	eliac(dir, "check", "app", "--update")
	full := read(dir, lock)
	keep("shop/elia.lock.yaml", full)

	// The release gives every new entry its writes, but reads entries that lack them, and --accept writes those back as they are.
	stripped := regexp.MustCompile(`(?m)^    writes: .*\n`).ReplaceAll(full, nil)
	check(os.WriteFile(filepath.Join(dir, lock), bytes.Replace(stripped, []byte("servers: 3"), []byte("servers: 2"), 1), 0o666))
	eliac(dir, "check", "app", "--accept", "servers")
	keep("changes/lock-without-writes/elia.lock.yaml", read(dir, lock))
}

type command struct {
	Name    string
	Folders []string
	Args    []string
	Status  int
	// Prints tells whether there was anything on stdout, and Stdout names the fixture that has it, if it is JSON or YAML.
	Prints bool
	Stdout string `json:",omitempty"`
	// Files has each file that the command wrote, with the fixture that has its content if that is JSON or YAML.
	Files map[string]string `json:",omitempty"`
}

func recordCommands() {
	var all []command
	add := func(name, folders, args string, files ...string) {
		c := command{Name: name, Folders: strings.Fields(folders), Args: strings.Fields(args), Files: map[string]string{}}
		dir := workspace(c.Folders...)
		process := exec.Command(scratch+"/eliac", c.Args...)
		process.Dir = dir
		out, _ := process.Output()
		c.Status, c.Prints = process.ProcessState.ExitCode(), len(out) > 0
		if format := regexp.MustCompile(`--format (json|yaml|sarif)`).FindStringSubmatch(args); format != nil && c.Prints {
			c.Stdout = "commands/" + name + "." + format[1]
			keep(c.Stdout, out)
		}
		for _, file := range files {
			content := read(dir, file)
			switch extension := filepath.Ext(file); {
			case file == lock && bytes.Equal(content, read(fixtures, "shop/elia.lock.yaml")):
				c.Files[file] = "shop/elia.lock.yaml"
			case extension == ".json" || extension == ".yaml":
				c.Files[file] = "commands/" + name + "." + filepath.Base(file)
				keep(c.Files[file], content)
			default:
				c.Files[file] = ""
			}
		}
		all = append(all, c)
	}

	add("analyze", "shop", "analyze app --strict --format json")
	add("explain", "shop", "explain app Shop.pay --format json")
	add("explain-reader", "shop", "explain app Shop.received --format json")
	add("explain-follower", "shop", "explain app Shop.views --format json")
	add("advise", "shop changes/list-tags", "advise app --format json")
	add("check", "shop", "check app --strict --format json")
	add("check-servers", "shop", "check app --servers 4 --format json")
	for _, change := range []string{"all-reviews", "count-wishes", "guard-grows", "list-tags", "new-reader", "new-writers"} {
		add("check-"+change, "shop changes/"+change, "check app --format json")
	}
	add("check-sarif", "shop changes/list-tags", "check app --format sarif")
	for _, format := range []string{"text", "github", "markdown"} {
		add("check-"+format, "shop changes/list-tags", "check app --format "+format)
	}
	add("check-baseline", "shop changes/lock-without-writes", "check app/src --config app/elia.yaml --baseline "+lock+" --format json")
	add("check-without-writes", "shop changes/lock-without-writes changes/list-tags", "check app --format json")
	add("update", "shop", "check app --update --format json", lock)
	add("update-without-writes", "shop changes/lock-without-writes", "check app --update", lock)
	add("update-creates", "settings", "check app --update --baseline new.yaml", "new.yaml")
	add("accept", "shop changes/new-writers", "check app --accept Extra.refund --format json", lock)
	add("accept-all", "shop changes/new-writers", "check app --servers 4 --accept Extra.refund --accept Extra.raisePrices --accept servers")

	add("config", "settings", "analyze app --format json")
	for _, flags := range []string{
		"config app/conf/other.yaml", "servers 8", "schema db/binary.sql", "exclude nothing --exclude src/desk/Report.java",
		"entry Desk.read --entry desk.Desk.write(String,String)", "objective share", "encoding windows-1251",
		"collation latin1_swedish_ci", "weights app/conf/traffic.csv",
	} {
		add("flag-"+strings.Fields(flags)[0], "settings", "analyze app --format json --"+flags)
	}
	add("flag-filter", "settings", "analyze app --strict --filter conf/wrong.properties")
	add("not-strict", "settings", "analyze app --filter conf/wrong.properties")
	add("default-servers", "settings", "analyze app --config app/conf/empty.yaml --schema db/current.sql --entry Report.run --exclude src/desk/Desk.java --format json")
	add("analyze-yaml", "settings", "analyze app --format yaml")
	add("analyze-output", "settings", "analyze app --format json --output plan.json", "plan.json")
	add("analyze-html", "settings", "analyze app --format html -o plan.html", "plan.html")
	add("advise-stuck", "settings", "advise app --format json")
	add("explain-global", "settings", "explain app Desk.шаг --format json")
	add("generate", "settings", "generate app -o out", "out/router.go")
	add("generate-package", "settings", "generate app --output out --package routes", "out/router.go")
	add("instrument", "settings", "instrument app -o out", "out/elia.lock.yaml", "out/src/desk/Desk.java")
	add("instrument-output", "settings", "instrument app --output out", "out/src/desk/Desk.java")

	// Every verb takes every flag of the project.
	const settings = " --config app/elia.yaml --baseline " + lock + " --servers 3 --weights conf/traffic.csv --schema schema.sql --filter conf/sql.properties" +
		" --exclude nothing --entry Shop.* --objective share --encoding UTF-8 --collation utf8mb4_general_ci --strict"
	for _, verb := range []string{
		"analyze app --format text", "explain app Shop.pay --format text", "advise app --format text", "check app", "generate app -o out", "instrument app -o out",
	} {
		add(strings.Fields(verb)[0]+"-all-flags", "shop changes/more-settings", verb+settings)
	}
	for _, args := range []string{"--version", "-v", "--help", "-h", "help check", "completion bash", "completion zsh", "completion fish", "completion powershell"} {
		add(strings.ReplaceAll(strings.TrimLeft(args, "-"), " ", "-"), "", args)
	}

	add("no-verb", "", "")
	add("unknown-verb", "", "no-such-verb")
	add("unknown-flag", "settings", "analyze app --no-such-flag")
	add("unknown-format", "settings", "analyze app --format no-such-format")
	add("no-folder", "", "analyze app --format json")
	add("no-servers", "settings", "analyze app --servers 0")
	add("repeated-key", "settings", "analyze app --config app/conf/repeated.yaml")
	add("no-lock", "settings", "check app")
	add("damaged-lock", "settings", "check app --baseline app/conf/repeated.yaml")
	add("no-finding", "shop", "check app --accept Shop.pay")
	add("no-transaction", "settings", "explain app Desk.nothing")
	add("no-output", "settings", "generate app")
	add("strict-generate", "settings", "generate app -o out --strict --filter conf/wrong.properties")
	keepList("commands.json", all)
}
